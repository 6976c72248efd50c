"""From a model's ONNX graph back to torch, so that its encoder can be trained further. This undoes `export`."""

import json
import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import onnx
import torch
from tokenizers import Tokenizer
from transformers import AutoConfig, AutoModel

from baseline.tagging.dataset import Labels
from baseline.tagging.encoder.network import EncoderNetwork
from baseline.tagging.encoder.pieces import PieceReader
from baseline.tagging.encoder.runtime import Encoder
from ccg.errors import InputError
from features.kernels.jit import Array

_PROBE = ("The", "network", "must", "score", "these", "words", "as", "the", "graph", "does", ".")
# Rounding to eight bits changes the scores by less than this share of their spread, and a wrong guess by more.
_LARGEST_ERROR = 0.08
_TORCH_GATES = [0, 2, 3, 1]
"""ONNX orders an LSTM's gates as input, output, forget and cell, and torch as input, forget, cell and output."""
_USUAL_HEAD_WIDTHS = (64, 32, 16)


def reopened(encoder: Encoder, known: Labels, labels: Labels) -> EncoderNetwork:
    """`labels` start with the `known` ones, which the encoder gives. The others start out unlikely."""
    weights = _weights(onnx.load_from_string(encoder.graph).graph)
    reader = PieceReader(Tokenizer.from_str(encoder.tokenizer), encoder.longest)
    configs = [json.loads(encoder.config)] if encoder.config else _possible_configs(weights)
    networks = [_network(config, weights, reader, labels) for config in configs]
    errors = [_error(network, encoder, known) for network in networks]
    if min(errors, default=1) > _LARGEST_ERROR:
        raise InputError("the model's encoder is of a kind that cannot be trained further; use --keep-encoder")
    return networks[int(np.argmin(errors))]


def _weights(graph: Any) -> dict[str, Array]:
    """The graph's weights in floats, with the names and shapes that torch gives them."""
    stored = {tensor.name: onnx.numpy_helper.to_array(tensor) for tensor in graph.initializer}
    weights, rng = dict(stored), np.random.default_rng(0)
    for name in [name.removesuffix("_quantized") for name in stored if name.endswith("_quantized")]:
        values, zero, scale = (stored[f"{name}_{part}"] for part in ("quantized", "zero_point", "scale"))
        if scale.ndim == 2:  # an LSTM has scales for each direction
            zero, scale = zero[:, None], scale[:, None]
        weights[name] = weights[f"{name}_quantized"] = (_unrounded(values, rng) - zero) * scale
    for node in graph.node:
        if node.op_type == "Identity" and node.input[0] in weights:  # equal weights are stored once
            weights[node.output[0]] = weights[node.input[0]]
        elif node.op_type == "MatMulInteger":
            # A matrix has lost its name, but its node is named after its module: "/heads.0/MatMul_quant".
            module = ".".join(node.name.split("/")[1:-1])
            weights[f"{module}.weight"] = weights[node.input[1]].T
        elif node.op_type == "DynamicQuantizeLSTM":
            weights |= _lstm_weights(*(weights[name] for name in node.input[1:4]))
    return weights


def _unrounded(values: Array, rng: np.random.Generator) -> Array:
    """Each integer at a random place among the numbers that round to it. The largest stay, since they set the scale.

    From the integer itself, export would round a change of less than half a step away, and most are that small.
    """
    floats = values.astype(np.float32)
    is_inner = (floats > floats.min() + 1) & (floats < floats.max() - 1)
    moved: Array = floats + is_inner * (rng.random(values.shape, np.float32) - 0.5)
    return moved


def _lstm_weights(inward: Array, recurrent: Array, biases: Array) -> dict[str, Array]:
    def reordered(gates: Array) -> Array:
        return np.concatenate([np.split(gates, 4)[gate] for gate in _TORCH_GATES])

    weights = {}
    for direction, suffix in enumerate(("l0", "l0_reverse")):
        parts = inward[direction].T, recurrent[direction].T, *np.split(biases[direction], 2)
        for name, part in zip(("weight_ih", "weight_hh", "bias_ih", "bias_hh"), parts, strict=True):
            weights[f"context.{name}_{suffix}"] = reordered(part)
    return weights


def _possible_configs(weights: dict[str, Array]) -> Iterator[dict[str, Any]]:
    """For a model of format 2. Its weights show all of a BERT's or a RoBERTa's settings but the number of heads."""
    tables = [f"encoder.embeddings.{name}_embeddings.weight" for name in ("word", "position", "token_type")]
    inner = [bias for name, bias in weights.items() if re.fullmatch(r".*layer\.\d+\.intermediate\.dense\.bias", name)]
    if not inner or not weights.keys() >= set(tables):
        return
    (pieces, width), (positions, _), (types, _) = (weights[name].shape for name in tables)
    sizes = {"vocab_size": pieces, "max_position_embeddings": positions, "type_vocab_size": types}
    sizes |= {"hidden_size": width, "intermediate_size": len(inner[0]), "num_hidden_layers": len(inner)}
    for head_width in _USUAL_HEAD_WIDTHS:
        if width % head_width == 0:
            heads = {"num_attention_heads": width // head_width}
            yield {"model_type": "bert", **sizes, **heads}
            yield {"model_type": "roberta", "layer_norm_eps": 1e-5, **sizes, **heads}


def _network(config: dict[str, Any], weights: dict[str, Array], reader: PieceReader, labels: Labels) -> EncoderNetwork:
    encoder = AutoModel.from_config(AutoConfig.for_model(**config), attn_implementation="eager").float()
    network = EncoderNetwork(encoder, reader, labels)
    with torch.no_grad():
        # Weights that no output depends on, such as a pooler's, are not in the graph.
        for name, values in network.named_parameters():
            if name in weights:
                known = torch.from_numpy(np.array(weights[name], np.float32))
                values[len(known) :] = known.min() if values.ndim == 1 else 0
                values[: len(known)] = known
    network.eval()
    return network


def _error(network: EncoderNetwork, encoder: Encoder, known: Labels) -> float:
    """How far the network's scores of categories are from the graph's, as a share of their spread."""
    words = _PROBE[: encoder.longest // 6]
    quotes = np.zeros(len(words), np.uint8)
    [wanted] = (outputs.categories for outputs in encoder.outputs([words], None, quotes))
    with torch.no_grad():
        scores = network(*(torch.from_numpy(column[None]) for column in network.reader.window(words, quotes)))[0]
    return float((scores[0, :, : len(known.categories)].numpy() - wanted).std() / wanted.std())
