"""Which of the nouns that a derivation coordinates are not conjuncts.

The grammar gives "Kim, a pilot", "Salem, Oregon" and "Kim and a pilot" one analysis, so the words must decide.
"""

from features.forest import NONE
from rerank.facts.propositions.english import ENGLISH
from rerank.facts.propositions.graph import COMMON_NOUN_TAGS, NAME_TAGS, SentenceGraph

_NUMBER_TAGS = ("CD", "NUM")
_TITLE_ENDINGS = ("er", "or", "ist", "ian")
_DETERMINER_TAGS = ("DT", "PRP$", "DET", "POS")


def mark_appositives(graph: SentenceGraph) -> None:
    """Fill the graph's `appositives` and `merged`."""
    for word, conjunction in graph.conjunctions.items():
        if not (graph.is_noun(word) or graph.is_year(word)) or graph.phrases.first_conjunct[word] in (NONE, word):
            continue
        heads = graph.conjuncts(word)
        before = heads[heads.index(word) - 1]
        if word in graph.appositives or graph.phrases.cluster[word] != graph.phrases.cluster[before]:
            continue
        is_one_name = graph.words[conjunction] == "&" and graph.tokens[before][0].isupper()
        if graph.words[word] in ENGLISH["list_ends"]:
            graph.merged.add(word)
        elif not graph.is_mark(conjunction):
            if is_one_name or _is_second_title(graph, before, word):
                graph.merged.add(before)
                graph.starts[word] = graph.starts[before]
        elif graph.words[conjunction] != ";" and (graph.is_noun(before) or graph.is_year(word)):
            _read_comma(graph, heads, before, word)


def _read_comma(graph: SentenceGraph, heads: list[int], before: int, word: int) -> None:
    joined = [head for head in heads if word <= head <= graph.phrases.last_joined[word]]
    is_list = any(not graph.is_mark(graph.conjunctions.get(head, word)) for head in heads if head > word)
    described = graph.appositives.get(before, before)
    while described in graph.merged:
        described = heads[heads.index(described) - 1]
    if graph.words[graph.conjunctions[word]] in ("-", "/") or graph.is_denied(word):
        return
    if is_list:
        is_apart = described == heads[0] or not graph.is_mark(graph.conjunctions.get(described, described))
        appositives = _appositives_in_list(graph, described, joined) if is_apart else []
        graph.appositives.update(dict.fromkeys(appositives, described))
    elif _is_place_or_date(graph, before, word):
        host = graph.hosts[word]
        is_under_verb = host != NONE and graph.valencies[host].predicate
        if is_under_verb and len(heads) > 2 and not graph.conjunction(heads[-1]).isalpha():
            # "Visited Rome, Milan, Turin" is a list. An address of three parts follows a preposition.
            return
        whole = before if before not in graph.merged else described
        graph.merged.add(word)
        graph.ends[whole] = graph.ends[word]
    elif is_name(graph, described) != is_name(graph, word) or (len(heads) == 2 and _has_determiner(graph, word)):
        graph.appositives[word] = described


def _appositives_in_list(graph: SentenceGraph, first: int, rest: list[int]) -> list[int]:
    """Those of "Kim, a pilot and poet" and of "two ships, Ann and Eve"."""
    if is_name(graph, first):
        start = graph.starts[rest[0]]
        is_bare = graph.tags[start] == "NN" and graph.tokens[start].islower() and not graph.is_joined_by(first, "or")
        is_description = is_bare or graph.words[start] in ("a", "an")
        are_common = [graph.tags[head] == "NN" for head in rest]
        return (rest if all(are_common) else rest[:1]) if is_description and are_common[0] else []
    is_counted = any(tag in _NUMBER_TAGS for tag in graph.tags[graph.starts[first] : first])
    return rest if is_counted and len(rest) > 1 and all(is_name(graph, head) for head in rest) else []


def _is_place_or_date(graph: SentenceGraph, before: int, word: int) -> bool:
    """Whether the second noun only narrows down the first: "Salem, Oregon", "May 3, 1950"."""
    # A year may be tagged as a common noun.
    if graph.tags[word] in _NUMBER_TAGS or graph.is_year(word):
        is_date = graph.tags[before] in (*NAME_TAGS, *_NUMBER_TAGS) and not graph.is_year(before)
        return is_date and graph.is_year(word) and graph.starts[word] == word
    is_plain_name = all(tag in NAME_TAGS for tag in graph.tags[graph.starts[word] : word + 1])
    is_first_plain = graph.tags[graph.ends[before] - 1] in NAME_TAGS
    return is_plain_name and is_first_plain and is_name(graph, word) and is_name(graph, before)


def _is_second_title(graph: SentenceGraph, before: int, word: int) -> bool:
    """Whether both nouns are titles of one name: "singer and actor Tom Vale"."""
    start, end = graph.starts[word], graph.ends[word]
    if graph.conjunction(word) != "and" or graph.ends[before] != before + 1 or graph.tags[start] not in ("NN", "JJ"):
        return False
    has_name = graph.tags[word if graph.tags[word] in NAME_TAGS else min(word + 1, end - 1)] in NAME_TAGS
    # At the start of a sentence a title may be tagged as a name, so there the derivation must show that it is none.
    is_shared = end - 1 != word and before in graph.all_hosts(end - 1)
    return has_name and (is_shared or is_title(graph, before))


def is_title(graph: SentenceGraph, noun: int) -> bool:
    """Whether a word can say what the name after it is: "novelist", "President"."""
    spelling = graph.words[noun]
    return spelling in ENGLISH["titles"] or (graph.tags[noun] == "NN" and spelling.endswith(_TITLE_ENDINGS))


def is_person(graph: SentenceGraph, noun: int) -> bool:
    """Whether a noun is a name, a personal pronoun, or a word for a kind of person."""
    singular = graph.singular(noun)
    return graph.tags[noun] in ("PRP", *NAME_TAGS) or singular in ENGLISH["titles"] or singular.endswith(_TITLE_ENDINGS)


def is_name(graph: SentenceGraph, noun: int) -> bool:
    if graph.tags[noun] in COMMON_NOUN_TAGS:
        return graph.ends[noun] > noun + 1 and graph.tags[noun + 1] in NAME_TAGS
    is_office = graph.words[noun] in ENGLISH["offices"] or graph.words[graph.starts[noun]] in ("a", "an")
    return graph.tags[noun] in NAME_TAGS and not is_office


def _has_determiner(graph: SentenceGraph, noun: int) -> bool:
    """Or else whether it is a number or a word like "one", which needs none."""
    tags = graph.tags[graph.starts[noun] : noun + 1]
    return any(tag in _DETERMINER_TAGS for tag in tags) or tags[0] in _NUMBER_TAGS
