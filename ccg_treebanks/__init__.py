"""Making CCG treebanks: from Penn-style trees, from Universal Dependencies, and of synthetic sentences."""
