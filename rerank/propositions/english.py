"""The word lists of `english.txt`."""

import re
from collections.abc import Iterator
from importlib.resources import files


def _forms(entry: str) -> Iterator[str]:
    word = entry.removesuffix("+")
    yield word
    if word != entry:
        stem = re.sub("(?<=[^aeiou])y$", "i", word)
        yield stem + ("es" if stem != word or word.endswith(("s", "sh", "ch")) else "s")
        yield stem.removesuffix("e") + "ed"
        yield re.sub("(?<!e)e$", "", word) + "ing"


def _read_lists() -> dict[str, dict[str, str]]:
    """Each list maps a form to the name that is shown for it."""
    text = files(__package__).joinpath("english.txt").read_text(encoding="utf-8")
    lists: dict[str, dict[str, str]] = {}
    for field in re.sub("(?m)^#.*", "", text).split():
        if field.startswith("["):
            current = lists[field.strip("[]")] = {}
        else:
            entry, _, name = field.partition("=")
            current.update({form: name or form for form in _forms(entry)})
    return lists


ENGLISH = _read_lists()
