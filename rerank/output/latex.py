"""Derivations as a LaTeX document that needs no package beyond the standard ones."""

import re
import unicodedata

from rerank.output.layout import Step, remark, sentence_text, step_rows
from rerank.output.table import LATEX_ESCAPES, printable
from rerank.results import Parse, Result

HEADER = r"""\documentclass{article}
\usepackage[landscape,margin=15mm]{geometry}
\usepackage[T1]{fontenc}
\usepackage{graphicx}
% A character that the fonts lack is printed as its code point.
\newcommand{\ccgchar}[2]{\ifdefined\Umathchar\iffontchar\font"#1 #2\else\ccgcode{#1}\fi
  \else\ifcsname u8:\detokenize{#2}\endcsname#2\else\ccgcode{#1}\fi\fi}
\newcommand{\ccgcode}[1]{{\tiny U+#1}}
\newcommand{\ccgrule}[2]{\multicolumn{#1}{c}{\leaders\hrule height 2.6pt depth -2.2pt\hfill\kern0pt{\scriptsize#2}}}
\newcommand{\ccgcat}[2]{\multicolumn{#1}{c}{\textit{#2}}}
\newsavebox{\ccgbox}
% A derivation that is too large for the page is scaled down.
\newenvironment{derivation}[1]
  {\par\nopagebreak\medskip\noindent\setlength{\tabcolsep}{3pt}\begin{lrbox}{\ccgbox}\begin{tabular}[b]{*{#1}{c}}}
  {\end{tabular}\end{lrbox}%
   \ifdim\wd\ccgbox>\linewidth\sbox{\ccgbox}{\resizebox{\linewidth}{!}{\usebox{\ccgbox}}}\fi
   \ifdim\ht\ccgbox>.85\textheight\sbox{\ccgbox}{\resizebox{!}{.85\textheight}{\usebox{\ccgbox}}}\fi
   \usebox{\ccgbox}\par\bigskip}
\begin{document}

"""
FOOTER = "\\end{document}\n"

_FEATURE = re.compile(r"\[([^\[\]]*)\]")


def latex_record(result: Result) -> str:
    note = f" \\emph{{({remark(result)})}}" if remark(result) else ""
    heading = f"\\noindent\\textbf{{{_escaped(result.id)}}}\\quad {_escaped(sentence_text(result))}{note}\\par\n"
    return heading + "".join(_derivation(result, parse) for parse in result.parses) + "\n"


def _derivation(result: Result, parse: Parse) -> str:
    lines = [" & ".join(map(_escaped, result.tokens)) + r" \\[-1ex]"]
    for row in step_rows(parse.derivation):
        lines.append(_cells(row, [("ccgrule", _escaped(step.symbol)) for step in row]) + r" \\[-.4ex]")
        lines.append(_cells(row, [("ccgcat", _category(step.category)) for step in row]) + r" \\[-1ex]")
    return "\n".join([f"\\begin{{derivation}}{{{len(result.tokens)}}}", *lines, "\\end{derivation}\n"])


def _cells(row: list[Step], contents: list[tuple[str, str]]) -> str:
    cells: list[str] = []
    column = 0
    for step, (command, text) in zip(row, contents, strict=True):
        cells += [*[""] * (step.start - column), f"\\{command}{{{step.end - step.start}}}{{{text}}}"]
        column = step.end
    return " & ".join(cells)


def _category(category: str) -> str:
    pieces = map(_escaped, _FEATURE.split(category))
    return "".join(f"\\textsubscript{{{piece}}}" if index % 2 else piece for index, piece in enumerate(pieces))


def _escaped(text: str) -> str:
    return "".join(
        LATEX_ESCAPES.get(char, char) if char.isascii() else f"\\ccgchar{{{ord(char):04X}}}{{{char}}}"
        for char in printable(unicodedata.normalize("NFC", text))
    )
