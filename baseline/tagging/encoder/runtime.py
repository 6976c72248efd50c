"""Running a fine-tuned encoder in ONNX Runtime."""

from collections.abc import Iterator
from importlib.util import find_spec

import numpy as np

from baseline.tagging.dataset import Labels
from baseline.tagging.encoder.pieces import SHORTEST_WINDOW, PieceReader
from baseline.tagging.links import SLOTS, link_width
from baseline.tagging.softmax import Outputs
from baseline.tagging.templates import Sentences
from ccg.errors import InputError, ModelError
from features.kernels.arrays import Arrays, take
from features.kernels.jit import Array

OUTPUTS = ("categories", "tags", "links")
_SILENT = 4
_FOR_RUNNING = ("onnxruntime", "tokenizers")
_FOR_TRAINING = ("torch", "transformers", "onnx", *_FOR_RUNNING)


def _require_libraries(wanted_for: str, extra: str, *libraries: str) -> None:
    if missing := [name for name in libraries if find_spec(name) is None]:
        raise InputError(f"{wanted_for} needs {' and '.join(missing)}: pip install 'ccg-rerank[{extra}]'")


def require_runtime() -> None:
    _require_libraries("the accurate tier", "accurate", *_FOR_RUNNING)


def require_training_libraries(flag: str) -> None:
    _require_libraries(flag, "train-encoder", *_FOR_TRAINING)


def can_run_encoder() -> bool:
    return all(map(find_spec, _FOR_RUNNING))


def can_train_encoder() -> bool:
    return all(map(find_spec, _FOR_TRAINING))


class Encoder:
    """`graph` is an ONNX model, and `tokenizer` the JSON of its tokeniser.

    `config` is the JSON of its Hugging Face settings, which only further training reads. Format 2 has none.
    """

    def __init__(self, graph: bytes, tokenizer: str, longest: int, labels: Labels, config: str = "") -> None:
        import onnxruntime
        from tokenizers import Tokenizer

        self.graph, self.tokenizer, self.longest, self.config = graph, tokenizer, longest, config
        self._widths = len(labels.categories), max(len(labels.tags), 1), link_width(SLOTS)
        options = onnxruntime.SessionOptions()
        # Workers share out sentences, and one thread each is the fastest way to use the cores.
        options.intra_op_num_threads = options.inter_op_num_threads = 1
        options.log_severity_level = _SILENT
        try:
            self._session = onnxruntime.InferenceSession(graph, options, ["CPUExecutionProvider"])
            self._reader = PieceReader(Tokenizer.from_str(tokenizer), longest)
        except Exception as error:  # neither library has a base class for its errors
            raise ModelError(f"the encoder cannot be loaded ({type(error).__name__})") from None

    def outputs(self, sentences: Sentences, pos: Sentences | None, quotes: Array) -> Iterator[Outputs]:
        """One window at a time: activations are quantised by their range, which must not depend on other sentences."""
        scores, start = [], 0
        for words in sentences:
            for held, answered in self._reader.stretches(words):
                window = self._reader.window(words[held.start : held.stop], quotes[start:][held.start : held.stop])
                own = slice(answered.start - held.start, answered.stop - held.start)
                scores.append([output[0, own] for output in self._run(window._asdict(), len(held))])
            start += len(words)
        if scores:
            yield Outputs(np.arange(start), *map(np.concatenate, zip(*scores, strict=True)))

    def _run(self, inputs: dict[str, Array], words: int) -> list[Array]:
        try:
            outputs: list[Array] = self._session.run(OUTPUTS, {name: row[None] for name, row in inputs.items()})
        except Exception as error:
            raise ModelError(f"the encoder failed ({type(error).__name__})") from None
        for output, width in zip(outputs, self._widths, strict=True):
            if output.shape != (1, words, width) or output.dtype != np.float32 or not np.isfinite(output).all():
                raise ModelError("the encoder's scores do not fit its labels")
        return outputs

    def to_arrays(self) -> dict[str, Array]:
        return {
            "graph": np.frombuffer(self.graph, np.uint8),
            "tokenizer": np.frombuffer(self.tokenizer.encode(), np.uint8),
            "longest": np.array([self.longest], np.int64),
            "config": np.frombuffer(self.config.encode(), np.uint8),
        }

    @classmethod
    def from_arrays(cls, arrays: Arrays, labels: Labels) -> "Encoder":
        graph, tokenizer = (take(arrays, name, np.uint8, (None,)).tobytes() for name in ("graph", "tokenizer"))
        longest = take(arrays, "longest", np.int64, (1,), low=SHORTEST_WINDOW, high=1 << 16)
        config = take(arrays, "config", np.uint8, (None,)).tobytes() if "config" in arrays else b""
        return cls(graph, tokenizer.decode(errors="replace"), int(longest[0]), labels, config.decode(errors="replace"))
