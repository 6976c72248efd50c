"""What all readers of documents share: the user's choices, the passages that they give, and places in a file."""

from array import array
from bisect import bisect_right
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from ccg.errors import InputError
from ccg.io.compression import COMPRESSED_SUFFIXES
from ccg.io.notices import Faults, log
from ccg.io.textfile import STDIN, Line, is_regular_file, read_bytes, source_name
from ccg.sentence import Source
from ccg_text.markup.unread import NEVER_READ
from ccg_text.segmentation.tokens import ENGLISH

if TYPE_CHECKING:
    from ccg_text.markup.prose import Prose

MAX_CHARACTERS, MAX_LINES = 20_000_000, 1_000_000
"""For a document that is read whole, as when a link may be defined, or an element closed, anywhere."""
MAX_COPIED_BYTES = 500_000_000
_NOTICES_SHOWN = 5
_LINES_AT_ONCE = 4096

SourceOf = Callable[[int, int], Source]
"""Takes the span of a sentence in its document."""


class ColumnChoiceError(InputError):
    """A table is sound, but the user must say what to parse. In a folder, such a file is only left out."""


class Passage(NamedTuple):
    """A block of prose, and the way to say where a sentence of it stands."""

    prose: "Prose"
    source_of: SourceOf
    id: str = ""
    """If the file names the passage, its sentences are ID.1, ID.2 and so on."""


@dataclass
class Reading:
    """The user's choices for one run, and what the run has to tell. `read_sentences` explains the choices."""

    encoding: str | None = None
    language: str = ENGLISH
    whole_page: bool = False
    column: str | None = None
    id_column: str | None = None
    keep_columns: tuple[str, ...] = ()
    sheet: str | None = None
    faults: Faults = field(default_factory=lambda: Faults("faults were found in the input"))
    in_folder: bool = False
    """Whether the document in hand was found in a folder, and not named."""
    left_out: Counter[str] = field(default_factory=Counter)
    """The words of the document in hand that are not read, by what they are."""
    _trimmed_files: int = 0
    _trimmed_words: int = 0

    @property
    def names_columns(self) -> bool:
        return bool(self.column or self.id_column or self.keep_columns)

    def leave_out(self, kind: str, text: str) -> None:
        self.left_out[kind] += word_count(text)

    def counted(self, passages: Iterable[Passage], name: str) -> Iterator[Passage]:
        """Pass on a document's passages, and then say what was left out. Of many files only a few are named."""
        self.left_out.clear()
        kept_words = 0
        for passage in passages:
            kept_words += word_count(passage.prose.text)
            yield passage
        left_out = +self.left_out
        if not (words := left_out.total()):
            if not kept_words:
                log.warning("%s: holds no text", name)
            return
        self._trimmed_files += 1
        self._trimmed_words += words
        message = f"{name}: left out {words:,} of {words + kept_words:,} words ({'; '.join(left_out)})"
        if optional := words - sum(left_out[kind] for kind in NEVER_READ):
            message += (
                "; --whole-page keeps them" if optional == words else f"; --whole-page keeps {optional:,} of them"
            )
        if not kept_words:
            log.warning("%s", message)
        elif self._trimmed_files <= _NOTICES_SHOWN:
            log.info("%s", message)

    def summarise(self) -> None:
        if self._trimmed_files > _NOTICES_SHOWN:
            words, files = self._trimmed_words, self._trimmed_files
            log.info(f"left out {words:,} words of {files:,} documents in all")
        self.faults.summarise()


class TextDocument:
    """Lines as one text with LF for every line end, and the way back from a place in that to one in the file."""

    def __init__(self, lines: Iterable[Line], name: str, max_characters: int | None = None) -> None:
        self.name, self.shown = name, name or "the document"
        self._places, self._starts = array("q"), array("q")
        self._first_line = 1
        parts = []
        checked = self._checked(lines, max_characters or MAX_CHARACTERS)
        while some := list(islice(checked, _LINES_AT_ONCE)):
            parts.append("\n".join(some))
        self.text = "\n".join(parts)

    def _checked(self, lines: Iterable[Line], max_characters: int) -> Iterator[str]:
        length = 0
        for text, number, start in lines:
            if length + len(text) > max_characters or len(self._places) == MAX_LINES:
                limits = f"{max_characters:,} characters or {MAX_LINES:,} lines"
                raise InputError(f"{self.shown}: has more than {limits}, too many to read at once; cut it into parts")
            if not length:
                self._first_line = number
            self._places.append(length)
            self._starts.append(start)
            length += len(text) + 1
            yield text

    def source(self, start: int, end: int, **details: Any) -> Source:
        first, last = bisect_right(self._places, start) - 1, bisect_right(self._places, end - 1) - 1
        start += self._starts[first] - self._places[first]
        end += self._starts[last] - self._places[last]
        return Source(self.name, self._first_line + first, start, end, **details)

    def warner(self, reading: Reading) -> Callable[[int, str], None]:
        return partial(self._warn, reading.faults)

    def _warn(self, faults: Faults, place: int, message: str) -> None:
        faults.add(f"{self.shown}, line {bisect_right(self._places, place)}: {message}")


def word_count(text: str) -> int:
    return len(text.split())


@contextmanager
def seekable_file(path: Path) -> Iterator[Path]:
    """The file itself, or a temporary copy of what a pipe or a compressed file holds."""
    if str(path) != STDIN and is_regular_file(path) and path.suffix.lower() not in COMPRESSED_SUFFIXES:
        yield path
        return
    from tempfile import TemporaryDirectory

    with TemporaryDirectory(prefix="ccg-rerank-") as folder:
        copy = Path(folder) / "input"
        with copy.open("wb") as stream:
            stream.writelines(limited_bytes(path, MAX_COPIED_BYTES))
        yield copy


def limited_bytes(path: Path, limit: int) -> Iterator[bytes]:
    size = 0
    for chunk in read_bytes(path):
        size += len(chunk)
        if size > limit:
            raise InputError(f"{source_name(path)}: holds more than {limit // 10**6} MB, too much to read at once")
        yield chunk
