"""The forms of English verbs."""

import re
from collections.abc import Collection, Iterator

from ccg_treebanks.synthetic.english import LISTED_VERBS, Agreement

_IRREGULAR = """
arise arose arisen, bear bore borne, beat beat beaten, become became become, begin began begun, bend bent bent,
bet bet bet, bind bound bound, bite bit bitten, bleed bled bled, blow blew blown, break broke broken, breed bred bred,
bring brought brought, build built built, burst burst burst, buy bought bought, cast cast cast, catch caught caught,
choose chose chosen, cling clung clung, come came come, cost cost cost, creep crept crept, cut cut cut,
deal dealt dealt, dig dug dug, do did done, draw drew drawn, drink drank drunk, drive drove driven, eat ate eaten,
fall fell fallen, feed fed fed, feel felt felt, fight fought fought, find found found, flee fled fled,
fling flung flung, fly flew flown, forbid forbade forbidden, forget forgot forgotten, forgive forgave forgiven,
freeze froze frozen, get got gotten, give gave given, go went gone, grow grew grown, hang hung hung, have had had,
hear heard heard, hide hid hidden, hit hit hit, hold held held, hurt hurt hurt, keep kept kept, kneel knelt knelt,
know knew known, lay laid laid, lead led led, leave left left, lend lent lent, let let let, light lit lit,
lose lost lost, make made made, mean meant meant, meet met met, overcome overcame overcome, pay paid paid,
put put put, quit quit quit, read read read, ride rode ridden, ring rang rung, rise rose risen, run ran run,
say said said, see saw seen, seek sought sought, sell sold sold, send sent sent, set set set, shake shook shaken,
shed shed shed, shine shone shone, shoot shot shot, show showed shown, shrink shrank shrunk, shut shut shut,
sing sang sung, sink sank sunk, sit sat sat, sleep slept slept, slide slid slid, speak spoke spoken,
spend spent spent, spin spun spun, split split split, spread spread spread, spring sprang sprung, stand stood stood,
steal stole stolen, stick stuck stuck, sting stung stung, strike struck struck, swear swore sworn, sweep swept swept,
swim swam swum, swing swung swung, take took taken, teach taught taught, tear tore torn, tell told told,
think thought thought, throw threw thrown, undergo underwent undergone, understand understood understood,
undertake undertook undertaken, upset upset upset, wake woke woken, wear wore worn, weep wept wept, win won won,
withdraw withdrew withdrawn, write wrote written
"""
_PAST_FORMS = {base: (past, participle) for base, past, participle in map(str.split, _IRREGULAR.split(","))}
_DOUBLING = frozenset({"admit", "permit", "prefer"})
"""The listed verbs of several syllables that double their last letter."""
_FORMS_OF_BE = {"VB": "be", "VBN": "been", "VBG": "being"}
_INFLECTED = re.compile(r".*(?:[^e]ed|[^su]s|[aeiouy].*ing)")
_MAY_DOUBLE = re.compile(r"(?:.*[^aeiou]|.*qu)[aeiou][^aeiouwxy]")


def with_s(base: str) -> str:
    """The third person of a verb, or the plural of a regular noun."""
    if base == "have":
        return "has"
    return re.sub(r"(?<=[^aeiou])y$", "ie", base) + ("es" if re.search(r"(?:[sxz]|[cs]h|[^o]o)$", base) else "s")


def _suffixed(base: str, suffix: str) -> Iterator[str]:
    """The spellings that "ed" or "ing" may give, the likelier first."""
    if suffix == "ed":
        stem = re.sub(r"(?<=[^aeiou])y$", "i", base).removesuffix("e")
    else:
        stem = re.sub(r"(?<=[^eoy])e$", "", re.sub("ie$", "y", base))
    if _MAY_DOUBLE.fullmatch(base):
        yield base + base[-1] + suffix
        if len(re.findall("[aeiou]+", base)) == 1:
            return
    yield stem + suffix


class Conjugator:
    """The forms of the verbs in a treebank, given its (word, POS tag) pairs in lower case."""

    def __init__(self, tagged: Collection[tuple[str, str]]) -> None:
        verbs = {word for word, pos in tagged if pos.startswith("VB")}
        plain = {word for word, pos in tagged if pos in ("VB", "VBP") and word.isalpha() and len(word) > 2}
        irregular = {form for forms in _PAST_FORMS.values() for form in forms}
        bases = {word for word in plain - irregular - {"are"} if not _INFLECTED.fullmatch(word)}
        self._forms: dict[tuple[str, str], str] = {}
        # An irregular verb comes last, so that it wins a form that two verbs share.
        for base in [*sorted(bases | LISTED_VERBS), *_PAST_FORMS]:
            self._forms |= {(base, "VB"): base, (base, "VBP"): base, (base, "VBZ"): with_s(base)}
            for suffix, tags in ("ed", ("VBD", "VBN")), ("ing", ("VBG",)):
                spellings = list(_suffixed(base, suffix))
                seen = [spelling for spelling in spellings if spelling in verbs]
                # A verb with no regular past in the treebank may have an irregular one that is not listed.
                if seen or base in LISTED_VERBS or (suffix == "ing" and len(spellings) == 1):
                    usual = spellings[0 if base in _DOUBLING else -1]
                    self._forms |= {(base, tag): seen[-1] if seen else usual for tag in tags}
            if base in _PAST_FORMS:
                self._forms[base, "VBD"], self._forms[base, "VBN"] = _PAST_FORMS[base]
        self._lemmas = {(form, pos): base for (base, pos), form in self._forms.items()}
        self._lemmas |= {(forms[0], "VBD"): base for base, forms in _PAST_FORMS.items()}
        self._lemmas |= {(form, pos): "be" for pos, form in _FORMS_OF_BE.items()}
        for agreement in Agreement:
            self._lemmas |= {(form, pos): "be" for form in agreement.value for pos in ("VBZ", "VBP", "VBD")}

    def lemma(self, word: str, pos: str) -> str | None:
        return word if pos in ("MD", "TO") else self._lemmas.get((word, pos))

    def form(self, lemma: str, pos: str, agreement: Agreement = Agreement.SINGULAR) -> str | None:
        if lemma == "be":
            return _FORMS_OF_BE.get(pos) or agreement.value[pos == "VBD"]
        return self._forms.get((lemma, pos))
