"""The charts: CKY with k-best extraction for LexCat, and beam search for every other model."""
