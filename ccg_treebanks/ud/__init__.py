"""Universal Dependencies to CCG. It reads relations, universal tags and features, and knows no word of any language."""
