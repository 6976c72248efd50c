from itertools import chain, pairwise

import numpy as np
import pytest

from baseline.tagging.dataset import Dataset, Labels, Schedule
from baseline.tagging.examples import frequent_labels
from baseline.tagging.links import SLOTS, link_width, score_links
from baseline.tagging.supertagger import Supertagger, TagDictionary
from ccg.errors import InputError, ModelError
from tests.baseline.tagging.toy_language import damaged_copies, treebank
from tests.tiny_encoder import needs, tiny_encoder

needs("torch", "transformers", "onnx", "onnxruntime")

import torch  # noqa: E402

from baseline.tagging.encoder import training  # noqa: E402
from baseline.tagging.encoder.export import exported  # noqa: E402
from baseline.tagging.encoder.network import EncoderNetwork, link_log_odds  # noqa: E402
from baseline.tagging.encoder.reopening import reopened  # noqa: E402

pytestmark = pytest.mark.slow

WORDS, POS, CATEGORIES = treebank(400)
NEW_WORDS, NEW_POS, NEW_CATEGORIES = treebank(40, seed=1)
LABELS = Labels(frequent_labels(CATEGORIES, 10), frequent_labels(POS, 10))


def subjects(pos):
    """Each verb fills its first slot with the noun before it."""
    return np.array([(at, -1, 1) for at, tag in enumerate(chain(*pos)) if tag == "VBP"])


DATASET = Dataset.of(LABELS, WORDS, np.zeros(sum(map(len, WORDS)), np.uint8), POS, CATEGORIES, subjects(POS))


def new_network(folder):
    torch.manual_seed(0)
    torch.set_num_threads(1)
    return EncoderNetwork.pretrained(folder, LABELS)


def as_tagger(network):
    dictionary = TagDictionary.of(WORDS, DATASET.categories[:, 0], len(LABELS.categories))
    return Supertagger("encoder", LABELS, dictionary, exported(network, LABELS))


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tiny_encoder(tmp_path_factory.mktemp("encoder"), chain(*WORDS))


@pytest.fixture(scope="module")
def tagger(folder, tmp_path_factory):
    network, checkpoint = new_network(folder), tmp_path_factory.mktemp("work") / "encoder.pt"
    training.fine_tune(
        network, Schedule(LABELS, 25, lambda _: DATASET), checkpoint, 0, None, training.FineTuning(4, 0.06)
    )
    return Supertagger.from_arrays(as_tagger(network).to_arrays(), "encoder")


def test_changes_smaller_than_the_rounding_survive_export(tagger):
    network = reopened(tagger.model, LABELS, LABELS)
    weights = network.context.weight_ih_l0
    start = weights.detach().clone()
    # A fifth of a step, for every weight but those that set the scale.
    largest = start.abs().amax(1, keepdim=True)
    change = largest / 64 / 5 * (start.abs() < 0.9 * largest)
    with torch.no_grad():
        weights += change
    kept = reopened(exported(network, LABELS), LABELS, LABELS).context.weight_ih_l0.detach() - start
    assert float(kept.sum() / change.sum()) == pytest.approx(1, abs=0.3)


@pytest.mark.parametrize("family", ["bert", "roberta", "distilbert"])
@pytest.mark.parametrize("format_version", [2, 3])
def test_an_exported_encoder_opens_again_with_room_for_new_labels(tmp_path, family, format_version):
    network = new_network(tiny_encoder(tmp_path, chain(*WORDS), family))
    with torch.no_grad():
        # Untrained, attention is so even that a wrong number of heads would not show.
        for name, values in network.encoder.named_parameters():
            values *= 10 if "attention" in name and values.ndim == 2 else 1
    encoder, more = exported(network, LABELS), Labels([*LABELS.categories, "PP"], LABELS.tags)
    encoder.config = encoder.config if format_version > 2 else ""
    if (family, format_version) == ("distilbert", 2):
        with pytest.raises(InputError, match="--keep-encoder"):
            reopened(encoder, LABELS, more)
        return
    window = [torch.from_numpy(column[None]) for column in network.reader.window(WORDS[0], np.zeros(1, np.uint8))]
    old, new = (each(*window)[0].detach().numpy() for each in (network, reopened(encoder, LABELS, more)))
    assert new[..., :-1] == pytest.approx(old, abs=0.1 * float(np.ptp(old)))
    assert str(tmp_path) not in encoder.config


def test_it_learns_categories_tags_and_links(tagger):
    scores = tagger.score(NEW_WORDS, None)
    assert [tagger.categories[at] for at in scores.category[:, 0]] == list(chain(*NEW_CATEGORIES))
    assert [tagger.tags[at] for at in scores.tag] == list(chain(*NEW_POS))
    verbs, ones = subjects(NEW_POS)[:, 0], np.ones(len(NEW_WORDS), int)
    assert (score_links(scores.links, verbs, ones, verbs - 1) > 0).all()
    assert (score_links(scores.links, verbs, 2 * ones, verbs - 1) < 0).all()
    assert (score_links(scores.links, verbs, ones, verbs + 1) < 0).all()


def test_scores_are_the_same_to_the_bit_in_any_batch(tagger):
    words = [*NEW_WORDS, ["", "[SEP]", "\ud800", "\u200b", "x" * 500], ["duck"] * 300]
    alone = [tagger.score([each], None) for each in words]
    for field, together in enumerate(tagger.score(words, None)):
        assert np.array_equal(together, np.concatenate([scores[field] for scores in alone]))


@pytest.mark.parametrize("length", [1, 9, 44, 45, 200])
def test_a_long_sentence_is_windowed_and_every_word_is_answered_once(folder, length):
    reader = new_network(folder).reader
    words = list(np.random.default_rng(length).choice(["the", "boat", "unheardof"], length))
    stretches = list(reader.stretches(words))
    assert list(chain(*(answered for _, answered in stretches))) == list(range(length))
    for held, answered in stretches:
        assert set(answered) <= set(held)
        assert len(reader.window(words[held.start : held.stop], np.zeros(len(held))).pieces) <= reader.longest
    assert all(later.held.start < earlier.held.stop for earlier, later in pairwise(stretches))


def test_each_word_of_a_long_sentence_is_scored_in_its_window(tagger, folder):
    words = list(chain(*NEW_WORDS))
    scores = tagger.score([words], None)
    for held, answered in new_network(folder).reader.stretches(words):
        alone = tagger.score([words[held.start : held.stop]], None)
        assert np.array_equal(scores.log_prob[answered], alone.log_prob[np.array(answered) - held.start])
    assert held.start > 200


def test_torch_and_the_kernel_score_links_alike():
    vectors = np.random.default_rng(0).normal(size=(20, link_width(SLOTS))).astype(np.float32)
    functor, role, argument = np.indices((20, SLOTS, 20)).reshape(3, -1)
    expected = link_log_odds(torch.from_numpy(vectors[None])).numpy().ravel()
    assert score_links(vectors, functor, role + 1, argument) == pytest.approx(expected, abs=1e-4)


def test_an_interrupted_run_resumes_and_gives_the_same_weights(folder, tmp_path, monkeypatch):
    schedule, whole = Schedule(LABELS, 2, lambda _: DATASET), new_network(folder)
    training.fine_tune(whole, schedule, tmp_path / "whole.pt", 0, None)
    monkeypatch.setattr(training, "_CHECKPOINT_SECONDS", -1)
    fractions = []

    def interrupting(fraction):
        fractions.append(fraction)
        if sum(fractions) > 0.6:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        training.fine_tune(new_network(folder), schedule, tmp_path / "cut.pt", 0, interrupting)
    resumed, fractions = new_network(folder), []
    training.fine_tune(resumed, schedule, tmp_path / "cut.pt", 0, fractions.append)
    assert fractions[0] > 0.6
    assert all(torch.equal(one, other) for one, other in zip(whole.parameters(), resumed.parameters(), strict=True))
    (tmp_path / "cut.pt").write_bytes(b"PK")
    with pytest.raises(InputError, match=r"cut\.pt is damaged"):
        training.fine_tune(resumed, schedule, tmp_path / "cut.pt", 0, None)


@pytest.mark.parametrize("family", ["roberta", "distilbert", "electra"])
def test_other_families_export_what_they_compute(family, tmp_path):
    network = new_network(tiny_encoder(tmp_path, chain(*WORDS), family))
    training.fine_tune(network, Schedule(LABELS, 1, lambda _: DATASET), tmp_path / "encoder.pt", 0, None)
    words = ["the", "old", "duck", "saw"] * 11
    window = network.reader.window(words, np.zeros(len(words)))
    with torch.no_grad():
        expected = network(*(torch.from_numpy(column[None]) for column in window))[2][0].numpy()
    assert as_tagger(network).score([words], None).links == pytest.approx(expected, abs=0.25)


def test_a_piece_with_huge_activations_does_not_blur_the_others(folder):
    network, words = new_network(folder).eval(), ["the", "old", "duck", "saw"]
    window, layer = network.reader.window(words, np.zeros(4)), network.encoder.encoder.layer[0]
    inputs, states = [torch.from_numpy(column[None]) for column in window], []
    layer.intermediate.register_forward_pre_hook(lambda _, given: states.append(given[0][0]))
    with torch.no_grad():
        network(*inputs)
        # One unit answers to the first special token alone, as some do in pretrained encoders.
        first, inner = states[0][0], layer.intermediate.dense
        inner.weight[0], inner.bias[0] = 10 * first, -7 * first @ first
        layer.output.dense.weight *= 60
        layer.output.dense.weight[:, 0] = 0
        expected = network(*inputs)[2][0].numpy()
    assert as_tagger(network).score([words], None).links == pytest.approx(expected, abs=0.12)


def test_a_folder_that_is_no_encoder_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"no config\.json"):
        EncoderNetwork.pretrained(tmp_path, LABELS)
    (tmp_path / "config.json").write_text("{}")
    with pytest.raises(InputError, match="cannot load the encoder"):
        EncoderNetwork.pretrained(tmp_path, LABELS)


def test_damaged_arrays_are_refused(tagger):
    required = {name: array for name, array in tagger.to_arrays().items() if name != "config"}
    for damaged in damaged_copies(required):
        with pytest.raises(ModelError):
            Supertagger.from_arrays(damaged, "encoder")
