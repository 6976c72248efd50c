"""A small invented treebank, in which only context tells nouns from verbs, and one verb category from another."""

import numpy as np

NOUNS = ["boat", "otter", "saw", "duck", "miller", "lantern", "watch", "river"]
VERBS = ["saw", "duck", "watch", "paint", "follow"]
ADJECTIVES = ["old", "green", "careful", "hopeful"]
TRANSITIVE, INTRANSITIVE = "(S[dcl]\\NP)/NP", "S[dcl]\\NP"


def treebank(count, seed=0):
    """The words, POS tags and categories of `count` sentences."""
    rng = np.random.default_rng(seed)

    def noun_phrase():
        adjectives = [(str(rng.choice(ADJECTIVES)), "JJ", "N/N") for _ in range(rng.integers(3))]
        return [("the", "DT", "NP[nb]/N"), *adjectives, (str(rng.choice(NOUNS)), "NN", "N")]

    def sentence():
        verb = str(rng.choice(VERBS))
        rest = [(verb, "VBP", TRANSITIVE), *noun_phrase()] if rng.random() < 0.5 else [(verb, "VBP", INTRANSITIVE)]
        return [*noun_phrase(), *rest, (".", ".", ".")]

    sentences = [sentence() for _ in range(count)]
    return tuple([[leaf[field] for leaf in leaves] for leaves in sentences] for field in range(3))


def damaged_copies(arrays):
    """The arrays with one of them missing, of another type, or cut short."""
    for name, array in arrays.items():
        if name not in ("templates", "slots"):  # format 1 has neither
            yield {other: arrays[other] for other in arrays if other != name}
        yield arrays | {name: array.astype(np.float64)}
        yield arrays | {name: array[:0]}


def same_arrays(first, second):
    return first.keys() == second.keys() and all(np.array_equal(first[name], second[name]) for name in first)
