"""Treebanks on disk: loading derivations, and converting Penn-style trees."""
