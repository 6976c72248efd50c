"""The transformations, by the kind of sentence that they make."""
