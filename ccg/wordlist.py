"""Word lists, written compactly."""


def word_set(words: str) -> frozenset[str]:
    return frozenset(words.split())


def any_of(patterns: str) -> str:
    """A regular expression for any of the patterns, in any case."""
    return f"(?i:{'|'.join(patterns.split())})"
