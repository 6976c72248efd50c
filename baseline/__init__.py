"""The first pass: surface models, taggers, the CKY chart and k-best extraction."""
