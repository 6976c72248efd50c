"""From torch to an ONNX graph with 8-bit weights."""

import json
import logging
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import onnx
import torch
from onnx.helper import make_node
from onnxruntime.quantization import QuantType, quantize_dynamic

from baseline.tagging.dataset import Labels
from baseline.tagging.encoder.network import EncoderNetwork
from baseline.tagging.encoder.pieces import Window
from baseline.tagging.encoder.runtime import OUTPUTS, Encoder

_OPSET = 17
_TRACED = ("The", "graph", "is", "traced", "with", "one", "sentence", ".")


def exported(network: EncoderNetwork, labels: Labels) -> Encoder:
    window = network.reader.window(_TRACED[: network.reader.longest // 6], np.zeros(1, np.uint8))
    axes = {name: {1: "words" if name in ("first", "last") else "pieces"} for name in Window._fields}
    with tempfile.TemporaryDirectory() as scratch, warnings.catch_warnings(action="ignore"):
        full, small = Path(scratch, "float.onnx"), Path(scratch, "int8.onnx")
        torch.onnx.export(
            network.cpu().eval(),
            tuple(torch.from_numpy(column[None]) for column in window),
            full,
            input_names=Window._fields,
            output_names=OUTPUTS,
            dynamic_axes=axes | {name: {1: "words"} for name in OUTPUTS},
            opset_version=_OPSET,
            dynamo=False,
        )
        model = onnx.load(full)
        _scale_rows(model.graph, network.encoder.config.hidden_size)
        onnx.save(model, full)
        with _root_logger_silenced():
            # With seven bits, the products cannot overflow on processors that sum pairs of them in 16.
            quantize_dynamic(full, small, per_channel=True, reduce_range=True, weight_type=QuantType.QInt8)
        graph = small.read_bytes()
    # The private settings include the path of the folder that the encoder came from.
    config = {name: value for name, value in network.encoder.config.to_dict().items() if not name.startswith("_")}
    return Encoder(graph, network.reader.tokenizer.to_str(), network.reader.longest, labels, json.dumps(config))


@contextmanager
def _root_logger_silenced() -> Iterator[None]:
    """The quantiser gives advice through `logging.warning`.

    That function adds a handler to a root logger that has none, which would then print all our messages a second time.
    """
    placeholder, disabled_before = logging.NullHandler(), logging.root.manager.disable
    logging.root.addHandler(placeholder)
    logging.disable(logging.WARNING)
    try:
        yield
    finally:
        logging.disable(disabled_before)
        logging.root.removeHandler(placeholder)


def _scale_rows(graph: Any, width: int) -> None:
    """Give each piece its own scale in the products that read a wide feed-forward layer.

    A few pieces have huge values there, and one scale for the whole sentence would leave the others only a bit or two.
    """
    wide = {weights.name for weights in graph.initializer if len(weights.dims) == 2 and weights.dims[0] > width}
    graph.initializer.append(onnx.numpy_helper.from_array(np.array(1e-6, np.float32), "least_scale"))
    nodes = []
    for node in graph.node:
        if node.op_type != "MatMul" or node.input[1] not in wide:
            nodes.append(node)
            continue
        (rows, weights), [product] = node.input, node.output
        sizes, largest, scale, scaled, small = (f"{product}/{step}" for step in range(5))
        nodes += [
            make_node("Abs", [rows], [sizes]),
            make_node("ReduceMax", [sizes], [largest], axes=[-1]),
            make_node("Max", [largest, "least_scale"], [scale]),
            make_node("Div", [rows, scale], [scaled]),
            make_node("MatMul", [scaled, weights], [small], node.name),
            make_node("Mul", [small, scale], [product]),
        ]
    del graph.node[:]
    graph.node.extend(nodes)
