"""From torch to an ONNX graph with 8-bit weights."""

import logging
import tempfile
import warnings
from pathlib import Path

import numpy as np
import torch
from onnxruntime.quantization import QuantType, quantize_dynamic

from baseline.tagging.encoder.network import EncoderNetwork
from baseline.tagging.encoder.pieces import Window
from baseline.tagging.encoder.runtime import OUTPUTS, Encoder
from baseline.tagging.lesson import Labels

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
        # The quantiser gives advice through the root logger.
        logging.disable(logging.WARNING)
        try:
            # With seven bits, the products cannot overflow on processors that sum pairs of them in 16.
            quantize_dynamic(full, small, per_channel=True, reduce_range=True, weight_type=QuantType.QInt8)
        finally:
            logging.disable(logging.NOTSET)
        return Encoder(small.read_bytes(), network.reader.tokenizer.to_str(), network.reader.longest, labels)
