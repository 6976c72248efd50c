"""The kinds of document, and the reader of each. A reader is imported when it is first used."""

from collections.abc import Callable, Iterator
from importlib import import_module
from typing import NamedTuple

from ccg_text.documents.reading import Passage


class DocumentKind(NamedTuple):
    suffixes: tuple[str, ...]
    reader: str
    """A function in this package. It takes the file and the `Reading`, and yields passages."""
    given: str = "text"
    """How the reader takes the file: as a `TextDocument` (text), a stream of `lines`, or its `path`."""
    place: str | None = None
    """The attribute of `Source` that a table of results needs beside the line."""
    max_characters: int | None = None

    def load(self) -> Callable[..., Iterator[Passage]]:
        module, _, function = self.reader.rpartition(".")
        reader: Callable[..., Iterator[Passage]] = getattr(import_module(f"ccg_text.documents.{module}"), function)
        return reader


KINDS = {
    "markdown": DocumentKind((".md", ".markdown", ".mdown", ".mkd", ".mdx"), "markdown.read_markdown"),
    "html": DocumentKind((".html", ".htm", ".xhtml"), "web_page.read_web_page"),
    "rst": DocumentKind((".rst",), "rst.read_rst"),
    # Most of a notebook may be its pictures.
    "ipynb": DocumentKind((".ipynb",), "notebook.read_notebook", place="cell", max_characters=200_000_000),
    "srt": DocumentKind((".srt",), "captions.read_captions", place="time"),
    "vtt": DocumentKind((".vtt",), "captions.read_captions", place="time"),
    "eml": DocumentKind((".eml",), "mail.read_mail", "path"),
    "docx": DocumentKind((".docx", ".docm"), "docx.read_docx", "path"),
    "pdf": DocumentKind((".pdf",), "pdf.reader.read_pdf", "path", place="page"),
    "csv": DocumentKind((".csv",), "tables.delimited.read_delimited", "lines"),
    "tsv": DocumentKind((".tsv",), "tables.delimited.read_delimited", "lines"),
    "xlsx": DocumentKind((".xlsx", ".xlsm"), "tables.xlsx.read_xlsx", "path", place="sheet"),
}
TABLES = ("csv", "tsv", "xlsx")
SUFFIX_KINDS = {suffix: name for name, kind in KINDS.items() for suffix in kind.suffixes}
