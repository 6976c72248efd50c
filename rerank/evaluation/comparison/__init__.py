"""Running several systems on one treebank, and setting their scores side by side."""
