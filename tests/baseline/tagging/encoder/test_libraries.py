"""What the encoder's libraries do to a user's process. Each run has a home of its own, and no network."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from baseline.tagging.encoder.download import encoder_folder
from rerank import InputError, Model
from tests.conftest import SAMPLE
from tests.tiny_encoder import needs, tiny_encoder

ROOT = Path(__file__).parents[4]
NO_NETWORK = ["unshare", "--map-root-user", "--net"]


@pytest.mark.slow
def test_the_accurate_tier_stores_no_device_id(tmp_path):
    needs("onnxruntime", "tokenizers")
    if not shutil.which("unshare") or subprocess.run([*NO_NETWORK, "true"], capture_output=True).returncode:
        pytest.skip("cannot make a network namespace")
    # ONNX Runtime keeps quiet when it sees a variable such as CI, so none is passed on.
    environment = {"HOME": str(tmp_path), "PATH": os.environ["PATH"]}
    program = """\
from baseline.tagging.encoder.runtime import Encoder
from baseline.tagging.dataset import Labels
from rerank import Model
Encoder.from_arrays(Model.load().parts["encoder"], Labels(["N"], []))
"""
    subprocess.run([*NO_NETWORK, sys.executable, "-B", "-c", program], env=environment, cwd=ROOT, check=True)
    assert list(tmp_path.rglob("*")) == []


@pytest.mark.parametrize(("users", "expected"), [({}, "1\n"), ({"ORT_DISABLE_TELEMETRY": "0"}, "0\n")])
def test_telemetry_is_off_unless_the_user_chose(users, expected):
    program = "import os, baseline.tagging.encoder; print(os.environ['ORT_DISABLE_TELEMETRY'])"
    assert subprocess.check_output([sys.executable, "-B", "-c", program], env=users, cwd=ROOT, text=True) == expected


@pytest.mark.slow
def test_training_takes_an_encoder_by_name_and_prints_each_message_once(tmp_path):
    """The name is in Hugging Face's cache, as after an earlier download."""
    repository, commit = tmp_path / "hub" / "models--someone--tiny-bert", "0" * 40
    tiny_encoder(repository / "snapshots" / commit, ["boat"])
    (repository / "refs").mkdir()
    (repository / "refs" / "main").write_text(commit)
    environment = os.environ | {"HF_HUB_CACHE": str(tmp_path / "hub"), "HF_HUB_OFFLINE": "1"}

    def train(name):
        options = ["--quick", "--encoder", name, "--encoder-epochs", "1", "-o", tmp_path / "model"]
        command = [sys.executable, "-m", "rerank", "train", SAMPLE, *options]
        return subprocess.run(command, env=environment, cwd=ROOT, capture_output=True, text=True)

    refused = train("someone/mistyped")
    assert refused.returncode == 1
    assert "error: --encoder someone/mistyped is no folder, and Hugging Face did not supply it" in refused.stderr
    trained = train("someone/tiny-bert")
    assert (trained.returncode, trained.stderr.count("wrote ")) == (0, 1), trained.stderr
    assert "encoder" in Model.load(tmp_path / "model").parts


@pytest.mark.parametrize("given", ["bert", "./gone", "../gone", "/gone/bert", "models/gone/bert", Path("gone")])
def test_a_folder_or_what_looks_like_a_path_is_never_downloaded(given, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setitem(sys.modules, "huggingface_hub", None)
    (tmp_path / "bert").mkdir()
    assert encoder_folder("--encoder", given) == Path(given)


@pytest.mark.slow
@pytest.mark.parametrize("weights", ["model.safetensors", "pytorch_model.bin", None])
def test_only_one_format_of_the_weights_is_downloaded(weights, tmp_path, monkeypatch):
    needs("torch", "transformers", "onnx", "onnxruntime")
    offered = ["config.json", "tf_model.h5", *([weights, "pytorch_model.bin"] if weights else [])]

    def download(name, allow_patterns):
        from huggingface_hub.utils import filter_repo_objects

        for file in filter_repo_objects(offered, allow_patterns=allow_patterns):
            (tmp_path / file).touch()
        return tmp_path

    monkeypatch.setattr("huggingface_hub.snapshot_download", download)
    if weights:
        assert {file.name for file in encoder_folder("--teacher", "a/b").iterdir()} == {"config.json", weights}
    else:
        with pytest.raises(InputError, match="--teacher a/b: that Hugging Face model has no weights"):
            encoder_folder("--teacher", "a/b")
