"""Finding a pretrained encoder: in a folder, or by its name on the Hugging Face Hub."""

import os
import re
import sys
from pathlib import Path

from baseline.tagging.encoder.runtime import require_training_libraries
from ccg.errors import InputError
from ccg.io.notices import log

_HUB_NAME = re.compile(r"(\w[\w.-]*/)?\w[\w.-]*", re.ASCII)
_SETTINGS_AND_TOKENIZER = ["config.json", "tokenizer*", "vocab*", "merges.txt", "*_tokens*.json", "*.model"]
# A repository often holds its weights in several formats. The first of these that it has is enough.
_WEIGHTS = ("model*.safetensors*", "pytorch_model*.bin*")


def encoder_folder(flag: str, given: str | Path | None) -> Path | None:
    """The folder that `flag` names. A string that is no existing path, and looks like a model's name, is downloaded."""
    if given is None:
        return None
    if isinstance(given, Path) or Path(given).exists() or not _HUB_NAME.fullmatch(given):
        return Path(given)
    require_training_libraries(flag)
    os.environ.setdefault("HF_HUB_DISABLE_TELEMETRY", "1")
    from huggingface_hub import snapshot_download
    from huggingface_hub.utils import disable_progress_bars

    if not sys.stderr.isatty():
        disable_progress_bars()
    log.info(f"{flag} {given} is not a folder, so it is taken from Hugging Face")
    for weights in _WEIGHTS:
        try:
            folder = Path(snapshot_download(given, allow_patterns=[*_SETTINGS_AND_TOKENIZER, weights]))
        except Exception as error:  # the library passes on the errors of its HTTP client
            reason = str(error).strip().partition("\n")[0]
            raise InputError(f"{flag} {given} is no folder, and Hugging Face did not supply it: {reason}") from None
        if any(folder.glob(weights)):
            return folder
    raise InputError(f"{flag} {given}: that Hugging Face model has no weights for PyTorch")
