"""The encoder with its three heads, in torch. Only training and export import this."""

from pathlib import Path
from typing import Any

import torch
from torch import Tensor, nn
from transformers import AutoModel, AutoTokenizer
from transformers.utils import logging as transformers_logging

from baseline.tagging.dataset import Labels
from baseline.tagging.encoder.pieces import CASES, SHORTEST_WINDOW, PieceReader
from baseline.tagging.links import BIAS, DISTANCE_COLUMNS, PRODUCT, SCALE, SLOTS, VECTOR, link_width
from baseline.tagging.templates import QUOTE_CUES
from ccg.errors import InputError

_DROPOUT = 0.2
# Training sees few longer sentences, and attention costs the square of the length.
_LONGEST_WINDOW = 256
_RESERVED_POSITIONS = 2
_MASKS = ("[MASK]", "<mask>")


class EncoderNetwork(nn.Module):  # type: ignore[misc]
    """A word is the mean of its first and last piece. An LSTM over the words adds what a small encoder lacks."""

    def __init__(self, encoder: Any, reader: PieceReader, labels: Labels) -> None:
        """`encoder` is a model of the library `transformers`."""
        super().__init__()
        self.encoder, self.reader = encoder, reader
        config, pieces = encoder.config, encoder.get_input_embeddings()
        masks = (reader.tokenizer.token_to_id(mask) for mask in _MASKS)
        self.mask: int | None = next((mask for mask in masks if mask is not None), None)
        # A treebank has too few of the pieces to move them all together.
        pieces.requires_grad_(False)
        for module in self.encoder.modules():
            if isinstance(module, nn.Dropout):
                module.p = 0.0
        width = config.hidden_size
        self.cases, self.quotes = (nn.Embedding(count, pieces.embedding_dim) for count in (CASES, QUOTE_CUES))
        nn.init.zeros_(self.cases.weight)
        nn.init.zeros_(self.quotes.weight)
        self.context = nn.LSTM(width, width // 2, batch_first=True, bidirectional=True)
        self.norm, self.dropout = nn.LayerNorm(width), nn.Dropout(_DROPOUT)
        sizes = len(labels.categories), max(len(labels.tags), 1), link_width(SLOTS)
        self.heads = nn.ModuleList(nn.Linear(width, size) for size in sizes)

    @classmethod
    def pretrained(cls, folder: Path, labels: Labels) -> "EncoderNetwork":
        """With the Hugging Face model in this folder, and new heads."""
        encoder, tokenizer = _load(folder)
        positions = getattr(encoder.config, "max_position_embeddings", _LONGEST_WINDOW * 2)
        longest = min(positions, tokenizer.model_max_length)
        if longest - _RESERVED_POSITIONS < SHORTEST_WINDOW:
            raise InputError(f"the encoder {folder} takes only {longest} word pieces, which is too few")
        reader = PieceReader(tokenizer.backend_tokenizer, min(longest - _RESERVED_POSITIONS, _LONGEST_WINDOW))
        return cls(encoder, reader, labels)

    def forward(
        self, pieces: Tensor, cases: Tensor, quotes: Tensor, first: Tensor, last: Tensor, used: Tensor | None = None
    ) -> tuple[Tensor, ...]:
        """The fields of `Window`, for windows with the same number of words. `used` tells pieces from padding.

        Gives the scores of categories and of tags, and the link vectors: each is [windows, words, width].
        """
        embedded = self.encoder.get_input_embeddings()(pieces) + self.cases(cases) + self.quotes(quotes)
        states = self.encoder(inputs_embeds=embedded, attention_mask=used)[0]
        rows = states.reshape(-1, states.shape[-1])
        if used is not None:
            starts = torch.arange(len(pieces), device=pieces.device)[:, None] * pieces.shape[1]
            first, last = first + starts, last + starts
        words = (rows[first] + rows[last]) / 2
        words = self.dropout(self.norm(words + 2 * self.context(self.dropout(words))[0]))
        return tuple(head(words) for head in self.heads)

    def move_towards(self, earlier: "EncoderNetwork", known: Labels, share: float) -> None:
        """Go this share of the way to its weights. Labels that follow the `known` ones keep their own."""
        rows = {"heads.0": len(known.categories), "heads.1": len(known.tags)}
        with torch.no_grad():
            for (name, values), old in zip(self.named_parameters(), earlier.parameters(), strict=True):
                count = rows.get(name.rpartition(".")[0])
                values[:count].lerp_(old[:count], share)


def link_log_odds(vectors: Tensor) -> Tensor:
    """[windows, functor, slot, argument], as `score_links` works them out."""
    windows, words, _ = vectors.shape
    by_role = vectors.reshape(windows, words, SLOTS + 1, VECTOR)
    functors, arguments = by_role[:, :, :-1], by_role[:, :, -1]
    positions, farthest = torch.arange(words, device=vectors.device), len(DISTANCE_COLUMNS) // 2
    offsets = (positions - positions[:, None]).clamp(-farthest, farthest) + farthest
    columns = torch.as_tensor(DISTANCE_COLUMNS, device=vectors.device)[offsets]
    products = torch.einsum("bfsv,bav->bfsa", functors[..., :PRODUCT], arguments[..., :PRODUCT])
    of_functors = functors.gather(3, columns[None, :, None].expand(windows, -1, SLOTS, -1))
    of_arguments = arguments.gather(2, columns.T.expand(windows, -1, -1)).transpose(1, 2)
    return SCALE * products + of_functors + of_arguments[:, :, None] + BIAS


def _load(folder: Path) -> tuple[Any, Any]:
    if not (folder / "config.json").is_file():
        raise InputError(f"the encoder {folder} is not a Hugging Face model's folder: it has no config.json")
    transformers_logging.set_verbosity_error()
    transformers_logging.disable_progress_bar()
    try:
        tokenizer = AutoTokenizer.from_pretrained(folder, local_files_only=True)
        encoder = AutoModel.from_pretrained(folder, local_files_only=True, attn_implementation="eager").float()
    except Exception as error:  # the library raises many kinds
        raise InputError(f"cannot load the encoder {folder}: {str(error).strip().partition(chr(10))[0]}") from None
    if not hasattr(tokenizer, "backend_tokenizer") or len(tokenizer) <= len(tokenizer.all_special_ids):
        raise InputError(f"the encoder {folder} has no tokenizer.json, nor a vocabulary to make one from")
    if getattr(encoder.config, "is_encoder_decoder", False) or encoder.config.hidden_size % 2:
        raise InputError(f"the encoder {folder} is not like BERT")
    return encoder, tokenizer
