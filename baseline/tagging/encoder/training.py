"""Fine-tuning the encoder. Every step has its own seed, so a run that resumes goes on as if it had never stopped."""

import re
import time
from collections.abc import Iterator
from functools import cache
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor
from torch.nn import functional

from baseline.tagging.dataset import FUNCTOR, SLOT, Dataset, Schedule
from baseline.tagging.encoder.network import EncoderNetwork, link_log_odds
from baseline.tagging.encoder.pieces import PieceReader, Window
from baseline.tagging.examples import Progress
from baseline.tagging.links import NOT_KNOWN, SLOTS
from ccg.errors import InputError
from ccg.io.atomic import atomic_file
from features.kernels.hashing import ABSENT
from features.predarg.extraction import ranges

# The rate suits an encoder of this width. Wider ones need a lower one.
_ENCODER_RATE, _ENCODER_WIDTH = 3e-4, 384
_HEAD_RATE = 1.5e-3
_WARM_UP = 0.03
_DECAY = 0.05
_TAG_WEIGHT, _LINK_WEIGHT = 0.3, 0.6
_BATCH_PIECES, _BATCHES_PER_STEP = 400, 2
_CHECKPOINT_SECONDS = 240


class FineTuning(NamedTuple):
    rate: float
    """The share of the full learning rate."""
    masked_share: float
    """The share of word pieces that are hidden."""


ON_NEW_LABELS = FineTuning(rate=1.0, masked_share=0.06)
# The encoder learns from parses that it helped to make, so it must see less of each sentence than it did then.
ON_OWN_PARSES = FineTuning(rate=0.5, masked_share=0.1)


class _Example(NamedTuple):
    first_token: int
    window: Window


def fine_tune(
    network: EncoderNetwork,
    schedule: Schedule,
    checkpoint: Path,
    seed: int,
    progress: Progress,
    setup: FineTuning = ON_NEW_LABELS,
) -> None:
    """Train on a GPU if there is one, from `checkpoint` if that file exists."""
    device = torch.accelerator.current_accelerator() if torch.accelerator.is_available() else torch.device("cpu")
    network.to(device).train()
    optimiser = _optimiser(network)
    first_epoch, first_step = restore(network, checkpoint, optimiser) if checkpoint.exists() else (0, 0)
    saved, reported = time.monotonic(), 0.0
    for epoch in range(first_epoch, schedule.epochs):
        rng = np.random.default_rng([seed, epoch])
        dataset = schedule.dataset(epoch).varied(rng)
        steps = _steps(network.reader, dataset, rng)
        for step in range(first_step if epoch == first_epoch else 0, len(steps)):
            done = (epoch + (step + 0.5) / len(steps)) / schedule.epochs
            torch.manual_seed(np.random.default_rng([seed, epoch, step]).integers(1 << 62))
            for batch in steps[step]:
                loss = _loss(network, dataset, batch, setup.masked_share, device)
                (loss / (_BATCH_PIECES * _BATCHES_PER_STEP)).backward()
            if not torch.nn.utils.clip_grad_norm_(network.parameters(), 1.0).isfinite():
                raise InputError("fine-tuning the encoder diverged: its gradient is no longer a number")
            for group in optimiser.param_groups:
                group["lr"] = setup.rate * group["full_rate"] * min(done / _WARM_UP, 1 - done)
            optimiser.step()
            optimiser.zero_grad()
            if time.monotonic() - saved > _CHECKPOINT_SECONDS:
                _save(network, optimiser, checkpoint, (epoch, step + 1))
                saved = time.monotonic()
            if progress:
                progress(done - reported)
                reported = done
    _save(network, optimiser, checkpoint, (schedule.epochs, 0))
    network.cpu().eval()


def freeze_lowest_layers(network: EncoderNetwork) -> None:
    """Keep the embeddings and the lowest third of the layers as they are. Training is then faster, and forgets less."""
    lowest = network.encoder.config.num_hidden_layers // 3
    for name, values in network.named_parameters():
        layer = re.search(r"\.layers?\.(\d+)\.", name)
        if name.startswith(("cases.", "quotes.", "encoder.embeddings.")) or (layer and int(layer[1]) < lowest):
            values.requires_grad_(False)


def _optimiser(network: EncoderNetwork) -> torch.optim.Optimizer:
    encoder_rate = _ENCODER_RATE * min(_ENCODER_WIDTH / network.encoder.config.hidden_size, 1.5) ** 2
    groups: dict[tuple[float, float], list[Tensor]] = {}
    for name, values in network.named_parameters():
        if values.requires_grad:
            key = encoder_rate if name.startswith("encoder.") else _HEAD_RATE, _DECAY * (values.ndim > 1)
            groups.setdefault(key, []).append(values)
    listed = [{"params": values, "full_rate": rate, "weight_decay": decay} for (rate, decay), values in groups.items()]
    return torch.optim.AdamW(listed, betas=(0.9, 0.98), fused=True)


def _save(network: EncoderNetwork, optimiser: torch.optim.Optimizer, path: Path, place: tuple[int, int]) -> None:
    with atomic_file(path) as stream:
        torch.save({"network": network.state_dict(), "optimiser": optimiser.state_dict(), "place": place}, stream)


def restore(network: EncoderNetwork, path: Path, optimiser: torch.optim.Optimizer | None = None) -> tuple[int, int]:
    """Load a checkpoint, and return the epoch and the step to go on with."""
    try:
        state = torch.load(path, map_location="cpu", weights_only=True)
        network.load_state_dict(state["network"])
        if optimiser:
            optimiser.load_state_dict(state["optimiser"])
    except Exception:  # torch raises many kinds
        raise InputError(f"the checkpoint {path} is damaged; delete it to start its stage again") from None
    epoch, step = state["place"]
    return epoch, step


def _steps(reader: PieceReader, dataset: Dataset, rng: np.random.Generator) -> list[list[list[_Example]]]:
    """A batch has windows of one number of words, so that little is padded. A step mixes several lengths."""
    examples = list(_examples(reader, dataset))
    pieces = np.array([len(example.window.pieces) for example in examples])
    order = np.lexsort((pieces + rng.uniform(0, 2, len(examples)), np.array(list(map(_words, examples)))))
    batches = []
    for _, group in groupby((examples[index] for index in order), _words):
        alike = list(group)
        count = max(1, round(sum(len(example.window.pieces) for example in alike) / _BATCH_PIECES))
        batches += [[alike[i] for i in part] for part in np.array_split(range(len(alike)), min(count, len(alike)))]
    batches = [batches[index] for index in rng.permutation(len(batches))]
    return [batches[first : first + _BATCHES_PER_STEP] for first in range(0, len(batches), _BATCHES_PER_STEP)]


def _words(example: _Example) -> int:
    return len(example.window.first)


def _examples(reader: PieceReader, dataset: Dataset) -> Iterator[_Example]:
    for words, start in zip(dataset.words, dataset.bounds.tolist(), strict=False):
        for held, _ in reader.stretches(words):
            quotes = dataset.quotes[start + held.start : start + held.stop]
            yield _Example(start + held.start, reader.window(words[held.start : held.stop], quotes))


def _loss(
    network: EncoderNetwork, dataset: Dataset, batch: list[_Example], masked_share: float, device: torch.device
) -> Tensor:
    """Summed over the words: the cross-entropy of categories and tags, and the logistic loss of all links."""

    def padded(rows: list[np.ndarray]) -> Tensor:
        return torch.nn.utils.rnn.pad_sequence(list(map(torch.from_numpy, rows)), batch_first=True).to(device)

    pieces, cases, quotes, first, last = (padded(list(rows)) for rows in zip(*(w for _, w in batch), strict=True))
    used = padded([np.ones(len(window.pieces), np.int64) for _, window in batch])
    if network.mask is not None:
        pieces = pieces.masked_fill(torch.rand(pieces.shape, device=device) < masked_share, network.mask)
    with torch.autocast("cpu", torch.bfloat16, enabled=device.type == "cpu" and _has_fast_bfloat16()):
        categories, tags, vectors = (output.float() for output in network(pieces, cases, quotes, first, last, used))

    words = _words(batch[0])
    tokens = np.array([example.first_token for example in batch])[:, None] + np.arange(words)
    wanted, shares, wanted_tags = (
        torch.from_numpy(column[tokens]).to(device) for column in (dataset.categories, dataset.shares, dataset.tags)
    )
    log_probabilities = categories.log_softmax(-1).gather(-1, wanted.long().clamp(min=0))
    of_categories = -(log_probabilities * shares * (wanted != ABSENT)).sum()
    of_tags = functional.cross_entropy(
        tags.flatten(0, 1), wanted_tags.long().flatten(), ignore_index=ABSENT, reduction="sum"
    )
    is_link = torch.from_numpy(_link_targets(dataset, tokens)).to(device)
    is_known = torch.from_numpy(~np.isin(tokens, dataset.links[dataset.links[:, SLOT] == NOT_KNOWN, FUNCTOR]))
    is_pair = (1 - torch.eye(words, device=device)[:, None]) * is_known.to(device)[:, :, None, None]
    of_links = functional.binary_cross_entropy_with_logits(link_log_odds(vectors), is_link, is_pair, reduction="sum")
    return of_categories + _TAG_WEIGHT * of_tags + _LINK_WEIGHT * of_links


@cache
def _has_fast_bfloat16() -> bool:
    """It nearly halves the time on processors that multiply such numbers themselves, and is slow on the others."""
    capabilities: dict[str, object] = getattr(torch.cpu, "get_capabilities", dict)()
    return bool(capabilities.get("avx512_bf16") or capabilities.get("amx_bf16"))


def _link_targets(dataset: Dataset, tokens: np.ndarray) -> np.ndarray:
    """float32[windows, functor, slot, argument], without the links that leave their window."""
    windows, words = tokens.shape
    first = dataset.link_bounds[tokens[:, 0]]
    counts = dataset.link_bounds[tokens[:, -1] + 1] - first
    window = np.repeat(np.arange(windows), counts)
    token, offset, slot = dataset.links[ranges(first, counts)].T
    functor = token - tokens[window, 0]
    inside = (functor + offset >= 0) & (functor + offset < words)
    targets = np.zeros((windows, words, SLOTS, words), np.float32)
    targets[tuple(column[inside] for column in (window, functor, np.minimum(slot, SLOTS) - 1, functor + offset))] = 1
    return targets
