"""The word lists of `english.txt`, and the signatures of `signatures.txt` and `rated_verbs.txt`."""

import re
from collections import defaultdict
from importlib.resources import files

Signature = tuple[str, str]
"""What holds of a clause when the word above it is affirmed, and when that is denied."""


def _lists(name: str) -> list[tuple[str, str]]:
    """The heading and the words of each list in a file."""
    text = files(__package__).joinpath(name).read_text(encoding="utf-8")
    return re.findall(r"\[(.*)\]([^[]*)", re.sub("(?m)^#.*", "", text))


ENGLISH = {
    name: {field.partition("=")[0]: field.rpartition("=")[2] for field in fields.split()}
    for name, fields in _lists("english.txt")
}
"""Each list maps a word to what follows its `=`, or else to itself."""
SIGNATURES = defaultdict[str, dict[str, Signature]](dict)
"""For each frame, those of its words."""
for _heading, _words in *_lists("rated_verbs.txt"), *_lists("signatures.txt"):
    _frame, *_outcomes = _heading.split()
    SIGNATURES[_frame] |= {word.replace("_", " "): (_outcomes[0], _outcomes[-1]) for word in _words.split()}
