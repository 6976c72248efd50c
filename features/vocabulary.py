"""The words that the generative models tell apart. Rare and unknown ones are replaced by their POS tag."""

from collections import Counter
from collections.abc import Sequence
from itertools import accumulate, chain
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ccg.errors import ModelError
from features.kernels.arrays import Arrays, pack_strings, take, take_strings
from features.kernels.by_reference import by_reference
from features.kernels.jit import Array, Records, inlined, kernel, record_type

TOKEN = record_type(
    word=np.int32,
    tag=np.int32,
    # Running totals that include this token, for distance measures.
    verbs=np.int32,
    punctuation=np.int32,
    is_verb=np.bool_,
    is_punctuation=np.bool_,
)


@by_reference
class Tokens(NamedTuple):
    """The tokens of a batch of sentences, end to end, and where each sentence starts."""

    records: Records
    starts: Array


def token_records(word: ArrayLike, tag: ArrayLike, is_verb: Array, is_punctuation: ArrayLike) -> Records:
    records = np.empty(len(is_verb), TOKEN)
    records["word"], records["tag"], records["is_verb"], records["is_punctuation"] = word, tag, is_verb, is_punctuation
    _count_up(records)
    return records


@kernel
def _count_up(records: Records) -> None:
    verbs = punctuation = 0
    for token in records:
        verbs, punctuation = verbs + token.is_verb, punctuation + token.is_punctuation
        token.verbs, token.punctuation = verbs, punctuation


class Vocabulary:
    """Ids below `len(tags)` are the tags' rare words. With `with_tags`, a word counts once for each of its tags."""

    def __init__(self, tags: Sequence[str], entries: Sequence[str], with_tags: bool) -> None:
        self.tags, self.entries, self.with_tags = list(tags), list(entries), with_tags
        self.tag_ids = {tag: number for number, tag in enumerate(tags)}
        self._ids = {entry: number for number, entry in enumerate(entries, len(tags))}
        self._is_verb = np.array([tag.startswith("V") or tag in ("MD", "AUX") for tag in tags])

    def __len__(self) -> int:
        return len(self.tags) + len(self.entries)

    @classmethod
    def train(
        cls, words: Sequence[Sequence[str]], tags: Sequence[Sequence[str]], rare: int, with_tags: bool
    ) -> "Vocabulary":
        """Keep the words that occur more than `rare` times."""
        counts = count_entries(words, tags, with_tags)
        all_tags = sorted({tag for sentence in tags for tag in sentence})
        return cls(all_tags, sorted(entry for entry, count in counts.items() if count > rare), with_tags)

    def encode(self, words: Sequence[Sequence[str]], tags: Sequence[Sequence[str]]) -> Tokens:
        """Every tag must be one of `self.tags`."""
        tag_ids = list(map(self.tag_ids.__getitem__, chain.from_iterable(tags)))
        word_ids = list(map(self._ids.get, _entries(words, tags, self.with_tags), tag_ids))
        is_punctuation = [not (word[:1].isalnum() or word[-1:].isalnum()) for word in chain.from_iterable(words)]
        records = token_records(word_ids, tag_ids, self._is_verb.take(tag_ids), is_punctuation)
        return Tokens(records, np.array([0, *accumulate(map(len, words))], np.int64))

    def to_arrays(self) -> dict[str, Array]:
        return {
            "tags": pack_strings(self.tags),
            "words": pack_strings(self.entries),
            "with_tags": np.array([self.with_tags]),
        }

    @classmethod
    def from_arrays(cls, arrays: Arrays) -> "Vocabulary":
        tags = take_strings(arrays, "tags")
        if not tags:
            raise ModelError("the array 'tags' is empty")
        return cls(tags, take_strings(arrays, "words"), bool(take(arrays, "with_tags", np.bool_, (1,))[0]))


@inlined
def verbs_in(tokens: Records, start: int, end: int) -> int:
    return 0 if start >= end else tokens[end - 1].verbs - tokens[start].verbs + tokens[start].is_verb


@inlined
def punctuation_in(tokens: Records, start: int, end: int) -> int:
    return 0 if start >= end else tokens[end - 1].punctuation - tokens[start].punctuation + tokens[start].is_punctuation


def count_entries(words: Sequence[Sequence[str]], tags: Sequence[Sequence[str]], with_tags: bool) -> Counter[str]:
    return Counter(_entries(words, tags, with_tags))


def _entries(words: Sequence[Sequence[str]], tags: Sequence[Sequence[str]], with_tags: bool) -> list[str]:
    if not with_tags:
        return list(map(str.lower, chain.from_iterable(words)))
    pairs = zip(words, tags, strict=True)
    return [f"{word.lower()} {tag}" for pair in pairs for word, tag in zip(*pair, strict=True)]
