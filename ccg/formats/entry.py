"""What the readers of derivation files yield."""

from typing import NamedTuple

from ccg.derivation import Derivation
from ccg.errors import InputError


class Entry(NamedTuple):
    line: int
    id: str | int
    """Its name, or else its number within the file."""
    derivation: Derivation | InputError
    """A corrupt tree comes as its fault, so that reading can go on."""
