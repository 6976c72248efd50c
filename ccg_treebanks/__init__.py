"""Making CCG treebanks: from Penn-style trees and from Universal Dependencies. `marked/` holds marked sentences."""
