"""A CCG parser that reranks derivations by their predicate-argument dependencies."""
