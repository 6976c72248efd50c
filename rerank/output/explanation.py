"""An explanation as text, or as a JSON object."""

import math
from collections.abc import Sequence

from ccg.dependency import Dependency
from ccg.formats.fields import escape_field
from rerank.output.table import Table
from rerank.pipeline.explain import Account, Explanation


def explanation_record(explanation: Explanation) -> dict[str, object]:
    return {
        "gained": _records(explanation.gained),
        "lost": _records(explanation.lost),
        "winner": _account_record(explanation.winner),
        "baseline": _account_record(explanation.baseline),
    }


def _account_record(account: Account) -> dict[str, object]:
    words = [
        {
            "position": word.position,
            "category": word.category,
            "lexical_score": word.lexical_score,
            "score": word.score,
            "given": _records(word.given),
        }
        for word in account.words
    ]
    parse = account.parse
    return {"baseline_rank": parse.baseline_rank, "score": parse.score, "parts": account.parts, "words": words}


def _records(dependencies: Sequence[Dependency]) -> list[dict[str, object]]:
    return [{name: value for name, value in link._asdict().items() if value is not None} for link in dependencies]


def format_explanation(explanation: Explanation) -> str:
    result, winner, baseline = explanation.result, explanation.winner, explanation.baseline
    tokens = [escape_field(token) for token in result.tokens]
    accounts = {"winner": winner} | ({} if baseline.parse is winner.parse else {"baseline's choice": baseline})
    lines = [f"Sentence {escape_field(result.id)}: {' '.join(tokens)}"]
    if len(accounts) == 1:
        lines.append(f"{result.system} keeps the baseline's choice.")
    else:
        margin, rank = winner.parse.score - baseline.parse.score, winner.parse.baseline_rank
        lines.append(f"{result.system} prefers candidate {rank} to the baseline's choice, by {margin:.3f}.")
    for sign, dependencies in ("+", explanation.gained), ("-", explanation.lost):
        lines += [f"  {sign} {_spelled(link, tokens)}  {link.category}" for link in dependencies]
    names = list(winner.parts | baseline.parts)
    parts = [[name, *(f"{account.parts.get(name, 0):.3f}" for account in accounts.values())] for name in names]
    total = ["score", *(f"{account.parse.score:.3f}" for account in accounts.values())]
    tables = [Table("", ["part", *accounts], [*parts, total])]
    supertagged = result.system.endswith(("+st", "+enc"))
    for title, account in accounts.items():
        header = [f"words of the {title}", "category", "alone", "log score" if supertagged else "log P", "", "given"]
        header[4] = "factor" if supertagged else "P"
        rows = [
            [
                tokens[word.position],
                word.category,
                f"{word.lexical_score:.3f}",
                f"{word.score:.3f}",
                f"{math.exp(word.score):.3g}",
                ", ".join(_spelled(link, tokens) for link in word.given),
            ]
            for word in account.words
        ]
        tables.append(Table("", header, rows, text_columns=2, ends_in_text=True))
    return "\n".join([*lines, "", *(table.text() for table in tables)]) + "\n"


def _spelled(dependency: Dependency, tokens: Sequence[str]) -> str:
    mark = "" if dependency.range == "local" else f" ({dependency.range})"
    return f"{tokens[dependency.functor]}.{dependency.slot}={tokens[dependency.argument]}{mark}"
