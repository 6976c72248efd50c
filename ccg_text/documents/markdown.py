"""A Markdown file."""

from collections.abc import Iterator
from pathlib import Path

from ccg.errors import InputError
from ccg.io.compression import plain_suffix
from ccg_text.documents.reading import Passage, Reading, TextDocument
from ccg_text.markup.html import Elements
from ccg_text.markup.markdown import markdown_prose


def read_markdown(document: TextDocument, reading: Reading) -> Iterator[Passage]:
    mdx = plain_suffix(Path(document.name)) == ".mdx"
    elements = Elements(reading.left_out, keep_all=reading.whole_page)
    try:
        for prose in markdown_prose(document.text, document.warner(reading), elements, mdx=mdx):
            yield Passage(prose, document.source)
    except InputError as error:
        raise InputError(f"{document.shown}: {error}") from None
