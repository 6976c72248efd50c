"""The kinds of document, and the reader of each. A reader is imported when it is first used."""

from collections.abc import Callable, Iterator
from importlib import import_module
from importlib.util import find_spec
from typing import NamedTuple

from ccg.errors import InputError
from ccg_text.documents.reading import Passage

INSTALL_EXTRA = 'the extra "documents": pip install ".[documents]" in the checkout of ccg-rerank'


class DocumentKind(NamedTuple):
    suffixes: tuple[str, ...]
    reader: str
    """A function in this package. It takes the file and the `Reading`, and yields passages."""
    given: str = "text"
    """How the reader takes the file: as a `TextDocument` (text), a stream of `lines`, or its `path`."""
    library: str | None = None
    """One that it needs from the extra."""
    place: str | None = None
    """The attribute of `Source` that a table of results needs beside the line."""
    max_characters: int | None = None

    @property
    def is_installed(self) -> bool:
        return self.library is None or find_spec(self.library) is not None

    def load(self, name: str) -> Callable[..., Iterator[Passage]]:
        if not self.is_installed:
            raise InputError(f"{name}: reading it needs {INSTALL_EXTRA}")
        module, _, function = self.reader.rpartition(".")
        reader: Callable[..., Iterator[Passage]] = getattr(import_module(f"ccg_text.documents.{module}"), function)
        return reader


KINDS = {
    "markdown": DocumentKind((".md", ".markdown", ".mdown", ".mkd", ".mdx"), "markdown.read_markdown"),
    "html": DocumentKind((".html", ".htm", ".xhtml"), "web_page.read_web_page"),
    "rst": DocumentKind((".rst",), "rst.read_rst", library="docutils"),
    # Most of a notebook may be its pictures.
    "ipynb": DocumentKind((".ipynb",), "notebook.read_notebook", place="cell", max_characters=200_000_000),
    "srt": DocumentKind((".srt",), "captions.read_captions", place="time"),
    "vtt": DocumentKind((".vtt",), "captions.read_captions", place="time"),
    "eml": DocumentKind((".eml",), "mail.read_mail", "path"),
    "docx": DocumentKind((".docx", ".docm"), "docx.read_docx", "path"),
    "pdf": DocumentKind((".pdf",), "pdf.reader.read_pdf", "path", "pypdfium2", "page"),
    "csv": DocumentKind((".csv",), "tables.delimited.read_delimited", "lines"),
    "tsv": DocumentKind((".tsv",), "tables.delimited.read_delimited", "lines"),
    "xlsx": DocumentKind((".xlsx", ".xlsm"), "tables.xlsx.read_xlsx", "path", place="sheet"),
}
TABLES = ("csv", "tsv", "xlsx")
SUFFIX_KINDS = {suffix: name for name, kind in KINDS.items() for suffix in kind.suffixes}
