"""A batch's way through the parser, in order: prepare, supertags, search, score, assemble, explain."""
