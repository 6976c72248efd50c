"""Tables, for the terminal, in Markdown and in LaTeX."""

import re
import textwrap
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

_GAP = "  "
_NOTE_WIDTH = 100
_MARKDOWN_SYNTAX = re.compile(r"[\\|*`\[\]<>&~$]|(?<![^\W_])_|_(?![^\W_])")
LATEX_ESCAPES = {
    **{char: "\\" + char for char in "#$%&_{}"},
    **{char: f"${char}$" for char in "<>|"},
    # Brackets and stars would be read as arguments of the \\ that ends the row above.
    **{char: f"{{{char}}}" for char in "[]*"},
    "\\": r"$\backslash$",
    "^": r"\^{}",
    "~": r"\~{}",
    '"': r"\texttt{\char34}",
}


def printable(text: str) -> str:
    """A user's text with everything that would move the cursor or command the terminal spelt out."""
    if text.isprintable():
        return text
    return "".join(char if char.isprintable() or char == "\u200d" else repr(char)[1:-1] for char in text)


def width(text: str) -> int:
    """The columns that a terminal gives to a text: two for wide characters and none for combining ones."""
    if text.isascii():
        return len(text)
    visible = (char for char in text if unicodedata.category(char) not in ("Mn", "Me", "Cf"))
    return sum(2 if unicodedata.east_asian_width(char) in "WF" else 1 for char in visible)


class Table(NamedTuple):
    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    note: str = ""
    text_columns: int = 1
    """How many columns, from the first, are aligned left. The rest hold numbers."""
    ends_in_text: bool = False
    """Whether the last column is aligned left too."""

    def _is_text(self, column: int) -> bool:
        return column < self.text_columns or (self.ends_in_text and column == len(self.header) - 1)

    def text(self) -> str:
        rows = [list(map(printable, row)) for row in (self.header, *self.rows)]
        widths = [max(map(width, column)) for column in zip(*rows, strict=True)]

        def padded(column: int, cell: str) -> str:
            space = " " * (widths[column] - width(cell))
            return cell + space if self._is_text(column) else space + cell

        lines = [(_GAP + _GAP.join(padded(*cell) for cell in enumerate(row))).rstrip() for row in rows]
        note = textwrap.wrap(self.note, _NOTE_WIDTH, initial_indent=_GAP, subsequent_indent=_GAP)
        return "\n".join(filter(None, [printable(self.title), *lines, *note])) + "\n"

    def markdown(self) -> str:
        def line(cells: Sequence[str]) -> str:
            return f"| {' | '.join(map(_as_markdown, cells))} |"

        rule = "|".join("---" if self._is_text(column) else "--:" for column in range(len(self.header)))
        body = "\n".join([line(self.header), f"|{rule}|", *map(line, self.rows)])
        return "\n\n".join(filter(None, [f"### {_as_markdown(self.title)}", body, _as_markdown(self.note)])) + "\n"

    def latex(self) -> str:
        """A float for the package booktabs, with the note in its caption."""
        header, *rows = (" & ".join(map(_as_latex, cells)) + r" \\" for cells in (self.header, *self.rows))
        columns = "".join("l" if self._is_text(column) else "r" for column in range(len(self.header)))
        caption = _as_latex(". ".join(filter(None, [self.title, self.note])))
        tabular = [rf"\begin{{tabular}}{{{columns}}}", r"\toprule", header, r"\midrule", *rows, r"\bottomrule"]
        lines = [r"\begin{table*}", r"\centering\small", *tabular, r"\end{tabular}", rf"\caption{{{caption}}}"]
        return "\n".join(lines) + "\n\\end{table*}\n"


def _as_latex(text: str) -> str:
    escaped = "".join(LATEX_ESCAPES.get(char, char) for char in printable(text))
    return re.sub(r"(?<![\w.-])-(?=\d)", "$-$", escaped)


def _as_markdown(text: str) -> str:
    return _MARKDOWN_SYNTAX.sub(r"\\\g<0>", printable(text))
