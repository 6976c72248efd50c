"""Triples and tuples: the propositions as rows of subject, relation and object, in the sentence's own words."""
