"""The word lists of `english.txt`."""

import re
from importlib.resources import files


def _read_lists() -> dict[str, dict[str, str]]:
    """Each list maps a word to what follows its `=`, or else to itself."""
    text = files(__package__).joinpath("english.txt").read_text(encoding="utf-8")
    lists: dict[str, dict[str, str]] = {}
    for field in re.sub("(?m)^#.*", "", text).split():
        if field.startswith("["):
            current = lists[field.strip("[]")] = {}
        else:
            word, _, value = field.partition("=")
            current[word] = value or word
    return lists


ENGLISH = _read_lists()
