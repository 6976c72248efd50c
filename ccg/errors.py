"""The errors that a user can cause. Each message is one line that names the cause and the place."""


class CcgError(Exception):
    """Base of every error raised on purpose."""


class InputError(CcgError, ValueError):
    """Text, a treebank or an option cannot be used."""


class ModelError(CcgError):
    """A model is missing, damaged, too new, or lacks the part that was asked for."""


def excerpt(text: str, limit: int = 60) -> str:
    """Quote a user's text in a message: on one line, and cut short."""
    shown = text if len(text) <= limit else text[:limit] + "..."
    return "'" + "".join(char if char.isprintable() else repr(char)[1:-1] for char in shown) + "'"
