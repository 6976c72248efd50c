"""Where punctuation sits: between phrases, never at their edges, and with brackets around their parenthetical."""

from ccg_treebanks.penn.phrase import ASIDE, CLAUSES, COMPLEMENT_TAGS, COORDINATORS, VERBS, WH_PHRASES, Phrase

BRACKETED = "PRN"
"""The label of an opening bracket, one phrase, and the closing bracket if there is one."""
_DETERMINERS = frozenset({"DT", "PRP$"})


def place_punctuation(root: Phrase) -> None:
    for phrase in root.bottom_up():
        phrase.children = [piece for child in phrase.children for piece in _shed_edges(child)]
        _close_open_brackets(phrase)
        _group_brackets(phrase)


def _shed_edges(phrase: Phrase) -> list[Phrase]:
    """The phrase between the punctuation that was at its edges."""
    if not phrase.children or phrase.label == BRACKETED:
        return [phrase]
    if not (content := phrase.content):
        return phrase.children
    leading, trailing = phrase.before(content[0]), phrase.after(content[-1])
    phrase.children = phrase.children[len(leading) : len(phrase.children) - len(trailing)]
    return [*leading, phrase, *trailing]


def _close_open_brackets(phrase: Phrase) -> None:
    """Lower a closing bracket into the parenthetical that ends just before it."""
    for previous, child in list(zip(phrase.children, phrase.children[1:], strict=False)):
        while child.pos == "-RRB-" and previous.children:
            if previous.label == BRACKETED and previous.children[-1].pos != "-RRB-":
                phrase.children.remove(child)
                previous.children.append(child)
                break
            previous = previous.children[-1]


def _group_brackets(phrase: Phrase) -> None:
    for opening in [child for child in reversed(phrase.children) if child.pos == "-LRB-"]:
        following = phrase.after(opening)
        closing = next((child for child in following if child.pos == "-RRB-"), None)
        inside = following[: following.index(closing)] if closing else following
        content = [child for child in inside if not child.is_punctuation]
        if content and _is_parenthetical(phrase, opening, content):
            nominal = phrase.label in ("NP", "NML") and any(child.word or child.label == "NML" for child in content)
            body = phrase.group(content[0], content[-1], "NP" if nominal else "FRAG")
            phrase.group(opening, closing or body, BRACKETED).tags.add(ASIDE)


def _is_parenthetical(phrase: Phrase, opening: Phrase, content: list[Phrase]) -> bool:
    """Whether the phrase is whole without what the brackets hold."""
    earlier = [child for child in phrase.before(opening) if not child.is_punctuation]
    if not earlier:
        return False
    if all(ASIDE in child.tags for child in content):
        return True
    if all(ASIDE in child.tags for child in earlier) or {earlier[-1].label, content[0].label} & COORDINATORS:
        return False
    if any(child.tags & COMPLEMENT_TAGS or child.role or child.label in WH_PHRASES for child in content):
        return False
    labels = {child.label for child in content}
    if phrase.label in ("NP", "NML"):
        return earlier[-1].label not in _DETERMINERS and "POS" not in labels
    if phrase.label in ("PP", "SBAR"):
        return not earlier[-1].word and earlier[-1].label not in WH_PHRASES
    if phrase.label == "VP" and earlier[-1].word:
        return not labels & (CLAUSES | VERBS | {"NP", "VP", "SBAR"})
    return not labels & (VERBS | {"VP"})
