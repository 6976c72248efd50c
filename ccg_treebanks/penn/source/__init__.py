"""Penn-style trees as treebanks write them: reading them, and what they state of verbs and their arguments."""
