"""What the transformations know about English words."""

import re
from collections.abc import Collection, Iterator
from enum import Enum


def _words(text: str) -> tuple[str, ...]:
    return tuple(text.split())


class Agreement(Enum):
    """The value is the present and the past of "be"."""

    FIRST = "am", "was"
    SINGULAR = "is", "was"
    PLURAL = "are", "were"


OBJECT_PRONOUNS = {"I": "me", "you": "you", "he": "him", "she": "her", "it": "it", "we": "us", "they": "them"}
SUBJECT_PRONOUNS = {accusative: nominative for nominative, accusative in OBJECT_PRONOUNS.items()}
PERSONAL_PRONOUNS = frozenset(_words("I me you he him she her we us"))
SINGULAR_WORDS = frozenset(_words("he him she her it this that one each either neither 1"))
PLURAL_WORDS = frozenset(_words("you we us they them these those both many several few people"))
DEMONSTRATIVES = frozenset(_words("this that these those"))
ARTICLES = frozenset(_words("a an the"))
QUANTIFIERS = dict(
    pair.split("/") for pair in _words("one/CD two/CD none/NN most/JJS many/JJ several/JJ some/DT each/DT")
)
TITLES = frozenset(_words("Mr. Mrs. Ms. Miss Dr. Sir Captain Professor Senator"))
CONTRACTIONS = {"'m": "am", "'re": "are", "'ve": "have", "'ll": "will"}
AUXILIARIES = frozenset(_words("be have do"))
MODALS = _words("will would can could may might must shall should")
COPULAS = frozenset(_words("be become remain"))
NEGATIONS = frozenset(_words("not n't never"))
CONTEXT_BOUND = frozenset(
    _words(
        "any anything anyone anybody anywhere anymore ever either neither nor yet else than such same gon wan na ta "
        "ai myself yourself himself herself itself ourselves themselves own ought hardly barely whatever u"
    )
)
"""Words that are licensed by something which a transformation may remove or change."""
INDEFINITES = re.compile(
    r"(some|every|no)(thing|one|body)|none|ones?|others|lots?|kind|sort|way|bit|couple|number|plenty"
)
"""Nouns that cannot be questioned or fronted."""
LINKING_ADVERBS = frozenset(
    _words(
        "also then so too however though thus therefore even only just instead as all both each rather much more less "
        "well quite very enough anyway indeed nevertheless ago kind sort about right pretty really like yes no please"
    )
)
STATIVE_VERBS = frozenset(
    _words(
        "be have do get seem appear become remain mean want need like wish cost lack resemble include involve contain "
        "know tend happen exist belong consist depend equal weigh last total use go suppose guess sound feel look "
        "say think hope love hate owe deserve require represent constitute let thank"
    )
)
"""Verbs that make poor commands and participles, and mostly poor passives."""
ELLIPTICAL_VERBS = frozenset(_words("say think mean know go head"))
"""Verbs that stand alone mostly in fixed phrases, or when their complement is elsewhere."""
HUMAN_VERBS = frozenset(_words("ask reply smile laugh nod shout whisper sigh cry decide believe think wonder marry"))
"""Verbs whose subject is taken to be a person."""
PLACING_VERBS = frozenset(_words("put place lay stick insert shove tuck base treat spend"))
"""Verbs that need a place or a manner after their object, though treebanks make it an adjunct."""
NAMING_VERBS = frozenset(_words("call name make consider elect appoint find take cost"))
"""Verbs whose second noun phrase is not a thing given."""

BRIDGE_VERBS = _words("think think think say say believe suppose claim hope imagine suspect guess feel assume")
SUBJECT_CONTROL_VERBS = _words("want try hope decide refuse agree promise intend manage forget offer expect seem fail")
OBJECT_CONTROL_VERBS = _words(
    "want ask tell allow expect convince encourage invite urge force order persuade advise remind teach warn require"
)
CONTROL_ADJECTIVES = _words(
    "able unable ready willing unwilling likely unlikely free happy glad proud keen anxious afraid sure careful lucky"
)
TOUGH_ADJECTIVES = _words("difficult easy hard easier harder impossible simple tough expensive dangerous pleasant")
QUESTION_EMBEDDING_VERBS = _words("know ask wonder remember forget explain understand learn see discover guess")
STATING_VERBS = _words(
    "say say say say say say say say reply reply answer add explain whisper murmur mutter remark observe continue "
    "declare insist sigh laugh think write protest agree announce repeat complain growl"
)
ASKING_VERBS = _words("ask ask ask ask ask say say inquire demand whisper wonder cry repeat")
EXCLAIMING_VERBS = _words("cry cry say say shout exclaim scream call yell gasp roar laugh shriek")
MANNER_ADVERBS = _words("softly quietly gravely sharply slowly quickly coldly sadly angrily firmly gently cheerfully")
WH_ADVERBS = _words("why why when when where where how")
DEGREE_ADVERBS = _words("often long far soon quickly fast")
GERUND_PREPOSITIONS = _words("after before without while by")
ADJUNCT_PREPOSITIONS = frozenset(
    _words(
        "of in on at to for from with by about into onto over under near after before during through across against "
        "without behind around between among along toward towards inside outside within until like beside upon off"
    )
)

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
_LISTED_VERBS = frozenset(
    BRIDGE_VERBS
    + SUBJECT_CONTROL_VERBS
    + OBJECT_CONTROL_VERBS
    + QUESTION_EMBEDDING_VERBS
    + STATING_VERBS
    + ASKING_VERBS
    + EXCLAIMING_VERBS
)
_FORMS_OF_BE = {"VB": "be", "VBN": "been", "VBG": "being"}
_INFLECTED = re.compile(r".*(?:[^e]ed|[^su]s|[aeiouy].*ing)")
_MAY_DOUBLE = re.compile(r"(?:.*[^aeiou]|.*qu)[aeiou][^aeiouwxy]")


def _present(base: str) -> str:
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
        for base in [*sorted(bases | _LISTED_VERBS), *_PAST_FORMS]:
            self._forms |= {(base, "VB"): base, (base, "VBP"): base, (base, "VBZ"): _present(base)}
            for suffix, tags in ("ed", ("VBD", "VBN")), ("ing", ("VBG",)):
                spellings = list(_suffixed(base, suffix))
                seen = [spelling for spelling in spellings if spelling in verbs]
                # A verb with no regular past in the treebank may have an irregular one that is not listed.
                if seen or base in _LISTED_VERBS or (suffix == "ing" and len(spellings) == 1):
                    self._forms |= {(base, tag): (seen or spellings)[-1] for tag in tags}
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
