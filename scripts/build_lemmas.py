"""Write ccg_text/lemmas.txt: the inflected words of WordNet 3.0 whose base form the suffix rules get wrong.

WORDNET is the folder that holds index.verb and verb.exc, such as /usr/share/wordnet from Debian's wordnet-base.
"""

import re
from argparse import ArgumentParser
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import takewhile
from pathlib import Path

from ccg_text.lemmas import WordClass, regular_base

_SUFFIXES: dict[WordClass, str] = {"noun": "noun", "verb": "verb", "adjective": "adj"}
_SENSE_TYPES: dict[str, WordClass] = {"1": "noun", "2": "verb", "3": "adjective", "5": "adjective"}
# Where WordNet is silent, or prefers a base form that is rare today.
_OVERRIDES: dict[WordClass, dict[str, str]] = {
    "noun": {"people": "people", "data": "data", "media": "media", "series": "series", "species": "species"}
    | {"news": "news", "clothes": "clothes", "thanks": "thanks", "bases": "base", "leaves": "leaf", "lives": "life"},
    "verb": {"does": "do", "goes": "go", "being": "be", "bore": "bear", "lay": "lie", "gon": "go"},
    "adjective": {"worse": "bad", "worst": "bad", "further": "far", "farther": "far", "furthest": "far"},
}
_HEADER = """\
# Inflected English words that the suffix rules of lemmas.py get wrong. A line has a base form, and then such words.
# scripts/build_lemmas.py derives this file from WordNet 3.0, whose licence follows.
#
"""


def regular_forms(base: str, word_class: WordClass) -> Iterator[str]:
    stem = re.sub("(?<=[^aeiou])y$", "i", base)
    if word_class != "adjective":
        yield stem + ("es" if stem != base or base.endswith(("s", "sh", "ch", "x", "z")) else "s")
        if word_class == "verb" and re.search("[^aeiou]o$", base):
            yield base + "es"
    if word_class == "verb":
        yield stem.removesuffix("e") + "ed"
        yield re.sub("(?<=[^eoy])e$", "", base) + "ing"
    elif word_class == "adjective" and len(re.findall("[aeiouy]+", base.rstrip("ey"))) == 1:
        yield from (stem.removesuffix("e") + suffix for suffix in ("er", "est"))


def exceptions(folder: Path, word_class: WordClass, counts: Counter[tuple[str, WordClass]]) -> dict[str, str]:
    """Of several base forms for one word, the commonest is taken."""
    index = (folder / f"index.{_SUFFIXES[word_class]}").read_text().splitlines()
    senses = {line.split()[0]: int(line.split()[2]) for line in index if re.match("[a-z]{2,} ", line)}
    irregular = [line.split() for line in (folder / f"{_SUFFIXES[word_class]}.exc").read_text().splitlines()]
    doubling = {base for form, base, *_ in irregular if form.startswith(base + base[-1])}
    bases: defaultdict[str, list[str]] = defaultdict(list)
    for form, *listed in irregular:
        bases[form] += [base for base in listed if base in senses and form.isalpha()]
    for base in senses:
        # Most of WordNet's nouns are rare, and many in -s have no plural.
        if word_class != "noun" or counts[base, word_class] or base.endswith(("ie", "che", "u")):
            for form in regular_forms(base, word_class):
                if base not in doubling or form.endswith("s"):
                    bases[form].append(base)
    chosen = {
        form: max(options, key=lambda base: (counts[base, word_class], senses[base]))
        for form, options in bases.items()
        if options
    }
    chosen |= {base: base for base in senses if word_class == "verb" and base.endswith("ed") and base not in chosen}
    chosen |= _OVERRIDES[word_class]
    return {form: base for form, base in chosen.items() if regular_base(form, word_class) != base}


def main() -> None:
    options = ArgumentParser(description=__doc__)
    options.add_argument("wordnet", type=Path, metavar="WORDNET")
    folder = options.parse_args().wordnet
    counts: Counter[tuple[str, WordClass]] = Counter()
    for key, _, count in map(str.split, (folder / "cntlist.rev").read_text().splitlines()):
        word, _, sense = key.partition("%")
        if sense[0] in _SENSE_TYPES:
            counts[word, _SENSE_TYPES[sense[0]]] += int(count)
    licence = takewhile(lambda line: line.startswith(" "), (folder / "index.verb").read_text().splitlines())
    lines = [re.sub(r"^ +\d+", "#", line).rstrip() for line in licence]
    for word_class in _SUFFIXES:
        forms = defaultdict(list)
        for form, base in sorted(exceptions(folder, word_class, counts).items()):
            forms[base].append(form)
        lines += ["", f"[{word_class}]", *(" ".join([base, *forms[base]]) for base in sorted(forms))]
    word_list = Path(__file__).parents[1] / "ccg_text" / "lemmas.txt"
    word_list.write_text(_HEADER + "\n".join(lines) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
