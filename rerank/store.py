"""A model's folder: `manifest.json`, and one `.npz` archive for each part. Nothing in it is executable."""

import hashlib
import io
import json
import re
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, field
from pathlib import Path
from tokenize import TokenError
from typing import Any

import numpy as np

from ccg.errors import InputError, ModelError
from ccg.io.atomic import atomic_folder
from features.kernels.arrays import Arrays
from features.kernels.jit import Array
from rerank.settings import TrainingSettings

FORMAT_VERSION = 1
MANIFEST = "manifest.json"
_PART_FILE = re.compile(r"[\w-]+\.npz")
_UNREADABLE = (OSError, ValueError, EOFError, MemoryError, RuntimeError, TokenError, zipfile.BadZipFile, zlib.error)


@dataclass(frozen=True, kw_only=True)
class Manifest:
    settings: TrainingSettings
    training_data: dict[str, Any] = field(default_factory=dict)
    has_tags: bool = True
    """Whether the treebank had POS tags. If not, spelling classes stand in for them."""
    has_quotes: bool = False
    """Whether the treebank kept quotation marks. If not, the parser sets them aside."""
    default_system: str = "rerank:all"
    weights: dict[str, float] = field(default_factory=dict)
    """The weight between baseline and reranker, for the systems that it was tuned for."""
    fingerprint: str = ""


class _Archive(Mapping[str, Array]):
    """The arrays of a part, unpacked when they are asked for."""

    def __init__(self, data: bytes) -> None:
        self.data = data

    def __getitem__(self, name: str) -> Array:
        try:
            with zipfile.ZipFile(io.BytesIO(self.data)) as archive, archive.open(f"{name}.npy") as member:
                return np.lib.format.read_array(member, allow_pickle=False)
        except _UNREADABLE as error:
            raise ModelError(f"the array '{name}' cannot be read ({type(error).__name__})") from None

    def __iter__(self) -> Iterator[str]:
        try:
            return (name.removesuffix(".npy") for name in zipfile.ZipFile(io.BytesIO(self.data)).namelist())
        except _UNREADABLE:
            raise ModelError("a part is not a NumPy archive") from None

    def __contains__(self, name: object) -> bool:
        return name in list(self)

    def __len__(self) -> int:
        return sum(1 for _ in self)


def fingerprint_of(parts: Mapping[str, Arrays]) -> str:
    digest = hashlib.sha256()
    for part in sorted(parts):
        for name, array in sorted(parts[part].items()):
            digest.update(f"{part} {name} {array.shape}".encode() + array.tobytes())
    return digest.hexdigest()[:16]


def check_replaceable(folder: Path) -> None:
    """Saving replaces the whole folder, so it must hold nothing but a model."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"cannot write a model to {folder}: it is a file")
    names = [path.name for path in folder.glob("*")]
    foreign = [name for name in names if name != MANIFEST and not (_PART_FILE.fullmatch(name) and MANIFEST in names)]
    if foreign:
        raise InputError(f"cannot write a model to {folder}: it holds {foreign[0]}, which would be lost")


def save_folder(folder: Path, manifest: Manifest, parts: Mapping[str, Arrays]) -> None:
    check_replaceable(folder)
    with atomic_folder(folder) as temporary:
        checksums = {}
        for part, arrays in sorted(parts.items()):
            path = temporary / f"{part}.npz"
            np.savez_compressed(path, allow_pickle=False, **arrays)
            checksums[path.name] = hashlib.sha256(path.read_bytes()).hexdigest()
        content = {"format_version": FORMAT_VERSION, **asdict(manifest), "checksums": checksums}
        (temporary / MANIFEST).write_text(json.dumps(content, indent=2) + "\n", encoding="utf-8")


def load_folder(folder: Path) -> tuple[Manifest, dict[str, Arrays]]:
    if not (folder / MANIFEST).is_file():
        reason = f"it has no {MANIFEST}" if folder.is_dir() else "there is no such folder"
        raise ModelError(f"cannot load the model {folder}: {reason}")
    try:
        content = json.loads(_read(folder / MANIFEST))
        version = content.pop("format_version")
        if version > FORMAT_VERSION:
            raise ModelError(
                f"the model {folder} has format version {version}, newer than the {FORMAT_VERSION} that this release "
                "reads; upgrade ccg-rerank"
            )
        checksums = dict(content.pop("checksums"))
        manifest = Manifest(**{**content, "settings": TrainingSettings(**content["settings"])})
        if version != FORMAT_VERSION or not _well_formed(manifest) or not all(map(_PART_FILE.fullmatch, checksums)):
            raise ValueError
    except (ValueError, TypeError, KeyError, AttributeError, RecursionError):
        raise ModelError(f"the model {folder} is damaged: {MANIFEST} is malformed") from None
    parts: dict[str, Arrays] = {}
    for name, checksum in checksums.items():
        data = _read(folder / name)
        if hashlib.sha256(data).hexdigest() != checksum:
            raise ModelError(f"the model {folder} is damaged: {name} does not match its checksum")
        parts[name.removesuffix(".npz")] = _Archive(data)
    return manifest, parts


def _read(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise ModelError(f"the model {path.parent} is damaged: cannot read {path.name} ({error.strerror})") from None


def _well_formed(manifest: Manifest) -> bool:
    texts = manifest.default_system, manifest.fingerprint, manifest.settings.patterns
    return (
        all(isinstance(text, str) for text in texts)
        and isinstance(manifest.training_data, dict)
        and all(0 <= weight <= 100 for weight in manifest.weights.values())
    )
