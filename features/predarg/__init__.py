"""Predicate-argument dependencies: co-indexation, and the unification that fills slots."""
