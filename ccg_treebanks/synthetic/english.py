"""What the transformations know about English words."""

import re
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

UNSTRANDED_PREPOSITIONS = frozenset(
    _words("after before during until without like by as since than within near inside outside upon among off")
)
PAIRED_PREPOSITIONS = tuple(
    tuple(pair.split("/"))
    for pair in _words(
        "before/after during/after before/during in/around at/near to/from with/without for/against inside/outside "
        "above/below on/off within/between on/under into/through"
    )
)
COMPARATIVES = _words("greater larger smaller better worse higher lower stronger cheaper")

REPORTING_VERBS = _words(
    "say say say say say say say say think think think believe believe claim know know hope fear feel suspect allege "
    "argue estimate expect warn assume admit suggest agree decide predict contend maintain realize find declare"
)
TELLING_VERBS = _words("tell tell tell tell assure warn")
PREVERBAL_ADVERBS = _words(
    "often never then later eventually sometimes finally even also still soon actually probably always once already "
    "usually really rarely ultimately quickly"
)
FINAL_ADVERBS = _words("most most best first again today yesterday now recently earlier afterwards here")
COMPARING_ADVERBS = _words("most most best best least more")
DASHES = _words("-- -- — — – -")
CORRELATIVES = (("neither", "nor"), ("either", "or"), ("both", "and"))
CONTRASTED_WORDS = (
    ("some/DT", "others/NNS"),
    ("some/DT", "some/DT"),
    ("many/JJ", "others/NNS"),
    ("one/CD", "another/DT"),
    ("one/CD", "the/DT other/JJ"),
    ("the/DT first/JJ", "the/DT second/JJ"),
    ("the/DT former/JJ", "the/DT latter/JJ"),
    ("half/NN", "the/DT rest/NN"),
)
"""Pairs of subjects that are often set against each other, each word with its tag."""
NUMBERS = _words("two three four five six seven eight nine ten eleven twelve fifteen twenty forty 12 14 25 30 48 60 75")

TIME_NOUNS = _words(
    "year year year year time time time day day day month month week date hour night morning evening afternoon "
    "century decade weekend age summer semester"
)
DURATION_NOUNS = _words("times times times times years years days days hours hours weeks months minutes nights")
DISTANCE_NOUNS = _words("miles kilometers kilometres feet meters yards blocks")
MOTION_VERBS = _words("go walk run drive travel fly swim ride move sail turn climb march fall hike flow")
CHOOSING_VERBS = _words("choose prefer pick remember like suggest hate mention propose recommend select love want miss")
SPENDING_VERBS = _words("waste lose need count spend allow have miss want")
FREQUENCY_NOUNS = _words("day day week week month year")
INSTRUCTING_ADVERBS = _words("daily weekly regularly often well thoroughly first gently immediately carefully")
DAY_NOUNS = _words("day morning week year evening night month summer")

HEADLINE_CONJUNCTIONS = _words("after after after as as as while before when")
CONDITIONS = _words("when when when if if until before after while")
MINOR_WORDS = frozenset(_words("a an the of in on at to for by and or but as from with"))
"""Those that many styles of title leave in lower case."""
CONTROLS = _words("button key link tab icon option menu switch")
"""The verbs that take these nouns also take the name of a button."""
CONTROL_VERBS = _words("tap select choose hit type push")
LABELS = _words(
    "OK Cancel Next Back Apply Submit Delete Print Start Stop Run Edit Help Continue Finish Install Send "
    "Return Shift Tab Home View Options Search Done Add Remove Copy Paste Undo Upload Share Play Reset"
)

GARMENTS = _words(
    "shirt shirt shirt dress hat cap suit uniform sweater helmet apron robe vest hoodie costume skirt gown mask "
    "sweatshirt blouse wetsuit raincoat jersey jeans shorts boots clothes trousers gloves"
)
BELONGINGS = _words(
    "beard backpack camera bag mustache ponytail tattoo stick basket microphone guitar bucket cart rope "
    "umbrella suitcase clipboard glasses sunglasses headphones braids"
)
ANIMAL_MARKS = _words("tail harness saddle leash ribbon bell tag face nose spots stripes ears")
PLURAL_ITEMS = frozenset(
    _words("jeans shorts boots clothes trousers gloves glasses sunglasses headphones braids spots stripes ears")
)
ANIMALS = _words("cat horse puppy bird cow monkey goat")
COLOURS = _words("blue yellow brown gray grey pink purple orange striped dark bright colorful plaid long")
FIGURES = _words("girl guy worker player toddler teenager kid musician soldier cyclist chef tourist officer")
FIGURE_ADJECTIVES = _words("young young little elderly blond bald smiling large")
PICTURES = _words("photo picture view image portrait photograph drawing")
SCENES = _words("street beach field market kitchen stage square")

JUDGING_ADJECTIVES = _words(
    "difficult easy hard impossible unusual rare important wrong unwise unfair risky illegal normal common foolish "
    "absurd unthinkable essential unsafe natural reasonable unacceptable good bad strange"
)
JUDGING_NOUNS = _words(
    "mistake shame surprise miracle tragedy crime pity relief risk challenge scandal triumph problem catastrophe"
)
CONSEQUENCE_VERBS = _words(
    "require take mean cause hurt help surprise cost create raise change show prove make need involve violate ruin"
)
IMPERSONAL_VERBS = _words(
    "recommend advise permit allow prohibit decide agree propose hope suggest require encourage resolve ban"
)
"""Verbs whose passive takes a dummy "it" and an infinitive."""
RAISING_PASSIVES = _words("expect design use mean suppose say believe schedule know think intend")
"""Verbs whose passive takes an infinitive, and whose "it" is a real subject."""
OPENING_ADVERBS = _words("however meanwhile later still instead finally recently unfortunately now then")

LISTED_VERBS = frozenset(
    BRIDGE_VERBS
    + SUBJECT_CONTROL_VERBS
    + OBJECT_CONTROL_VERBS
    + QUESTION_EMBEDDING_VERBS
    + STATING_VERBS
    + ASKING_VERBS
    + EXCLAIMING_VERBS
    + REPORTING_VERBS
    + TELLING_VERBS
    + MOTION_VERBS
    + CHOOSING_VERBS
    + SPENDING_VERBS
    + CONTROL_VERBS
    + CONSEQUENCE_VERBS
    + IMPERSONAL_VERBS
    + RAISING_PASSIVES
)
"""Their forms are known even if the treebank lacks them."""
