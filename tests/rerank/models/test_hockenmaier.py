import math
from dataclasses import replace

import numpy as np
import pytest

from ccg.derivation import leaves, map_leaves
from features.shared_trees import SharedTrees
from rerank import Model, Parser, TrainingSettings
from rerank.pipeline.given_lists import lists_of
from rerank.systems import System
from tests.reference import PLAIN, counted_model, random_treebank
from tests.trees import tree

MODELS = ("local", "leftargs", "all")


def clause(subject, *verbs):
    phrase = rf"{verbs[0]}=S[dcl]\NP=V"
    if len(verbs) == 2:
        phrase = rf"{{S[dcl]\NP {phrase} {{S[dcl]\NP[conj]> and=conj=C {verbs[1]}=S[dcl]\NP=V}}}}"
    return tree(rf"{{S[dcl]> {subject}=NP=N {phrase}}}")


def test_scores_worked_out_from_the_counts():
    target = clause("kim", "sang", "ran")
    model = counted_model([clause("kim", "sang"), clause("lee", "sang"), clause("lee", "ran"), target])
    # Five verb phrases are leaves and one is a coordination. Every other structural choice is certain.
    structure = (5 / 6) ** 2 * (1 / 6)
    sang, ran, kim = 3 / 5, 2 / 5, 2 / 4
    # The subject follows both verbs. "sang" had three subjects, two of them distinct; "ran" had two, both distinct.
    kim_given_sang = 3 / 13 * (2 / 3) + 10 / 13 * kim
    kim_given_ran = 2 / 12 * (1 / 2) + 10 / 12 * kim
    expected = {
        "lexcat": kim,
        "local": kim_given_sang,
        "leftargs": (kim_given_sang + kim_given_ran) / 2,
        "all": (kim_given_sang + kim_given_ran) / 2,
    }
    for name, subject in expected.items():
        assert Parser(model, f"rerank:{name}").score([target]) == pytest.approx(
            [math.log(structure * sang * ran * subject)]
        )


def with_adjective(adjective, noun, verb):
    return tree(rf"{{S[dcl]> {{NP {{N> {adjective}=N/N=J {noun}=N=N}}}} {verb}=S[dcl]\NP=V}}")


def test_scores_worked_out_with_functor_heads_and_without():
    texts = "big dog barks", "big cat barks", "big dog sleeps", "old dog sleeps"
    treebank = [with_adjective(*text.split()) for text in texts]
    treebank.append(tree(r"{S[dcl]> {NP dog=N=N} sleeps=S[dcl]\NP=V}"))
    barks, big, dog = 2 / 5, 3 / 4, 4 / 5
    dog_given_barks = 2 / 12 * (1 / 2) + 10 / 12 * dog
    dog_given_big = 3 / 13 * (2 / 3) + 10 / 13 * dog
    big_given_dog = 3 / 13 * (2 / 3) + 10 / 13 * big
    expected = {
        # The adjective heads four subjects of five. It comes before its noun, which so has two functors before it.
        True: 4 / 5 * barks * big * (dog_given_barks + dog_given_big) / 2,
        # Four of nine N nodes branch, and five are leaves. The adjective comes last.
        False: 4 / 9 * 5 / 9 * barks * dog_given_barks * big_given_dog,
    }
    assert TrainingSettings().functor_heads
    for functor_heads, probability in expected.items():
        model = counted_model(treebank, replace(PLAIN, functor_heads=functor_heads))
        assert Parser(model, "rerank:all").score(treebank[:1]) == pytest.approx([math.log(probability)])


def relative(noun, verb):
    return tree(rf"{{NP {noun}=NP=N {{NP\NP {{S[dcl]/NP> {{S/(S\NP) we=NP=N}} {verb}=(S[dcl]\NP)/NP=V}}}}}}")


def test_only_all_conditions_a_relative_clauses_verb_on_its_extracted_object():
    target = relative("tea", "drink")
    plain = tree(r"{S[dcl]> we=NP=N {S[dcl]\NP drink=(S[dcl]\NP)/NP=V tea=NP=N}}")
    model = counted_model([target, relative("bread", "eat"), plain])
    local, leftargs, everything = (Parser(model, f"rerank:{name}").score([target])[0] for name in MODELS)
    # "tea" was the object of "drink" twice, once in a plain clause, and of no other verb.
    drink = 2 / 3
    assert leftargs == pytest.approx(local)
    assert everything - leftargs == pytest.approx(math.log((2 / 7 + 5 / 7 * drink) / drink))


def test_all_without_dependency_counts_is_lexcat():
    treebank = random_treebank(1)
    model = counted_model(treebank)
    empty = Model(model.manifest, {**model.parts, "dependencies": {"counts": np.zeros((0, 7), np.int32)}})
    lexcat = Parser(model, "rerank:lexcat").score(treebank)
    assert Parser(empty, "rerank:all").score(treebank) == pytest.approx(lexcat)
    assert Parser(model, "rerank:all").score(treebank) != pytest.approx(lexcat)


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize("functor_heads", [False, True])
def test_the_words_of_a_derivation_sum_to_one(name, functor_heads):
    """Over all choices of words. This fails if two words are ever conditioned on each other."""
    treebank = random_treebank(2)
    model = counted_model(treebank, replace(PLAIN, functor_heads=functor_heads, models=()))
    words = {}
    for leaf in (leaf for each in treebank for leaf in leaves(each)):
        words.setdefault(leaf.category, {})[leaf.word] = leaf
    for derivation in [each for each in treebank if 3 <= len(leaves(each)) <= 7][:12]:
        choices = [[]]
        for leaf in leaves(derivation):
            choices = [[*chosen, other] for chosen in choices for other in words[leaf.category].values()]
        variants = [map_leaves(derivation, lambda _, rest=iter(chosen): next(rest)) for chosen in choices]  # noqa: B008
        lists = lists_of(model, [SharedTrees.of([variant]) for variant in variants], System("rerank", name))
        ratios = lists.word_ratios(name)
        assert np.exp(lists.dense_feature("lexicon") + ratios).sum() == pytest.approx(1)
