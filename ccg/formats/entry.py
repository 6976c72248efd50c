"""What the readers of derivation files yield."""

from typing import NamedTuple

from ccg.derivation import Derivation
from ccg.errors import InputError


class NoParse(InputError):
    """Stands for the tree of a sentence that a parser says it could not parse. The file is not at fault."""

    def __init__(self) -> None:
        super().__init__("the parser found no derivation")


class Entry(NamedTuple):
    line: int
    id: str | int
    """Its name, or else its number within the file."""
    derivation: Derivation | InputError
    """A corrupt tree comes as its fault, so that reading can go on."""
