"""A model's folder: `manifest.json`, and one `.npz` archive for each part. Nothing in it is executable."""

import hashlib
import io
import json
import re
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from tokenize import TokenError
from typing import Any

import numpy as np

from baseline.tagging.lstm.inference import USUAL_BITS
from baseline.tagging.lstm.rounded import PRECISIONS
from baseline.tagging.supertagger import JOINT_KINDS, KINDS
from ccg.errors import InputError, ModelError
from ccg.io.atomic import atomic_folder
from features.kernels.arrays import Arrays
from features.kernels.jit import Array
from rerank.settings import BEAM, BETA, TrainingSettings
from rerank.systems import ENCODER, SUPERTAGGER

FORMAT_VERSION = 3
MANIFEST = "manifest.json"
_PART_FILE = re.compile(r"[\w-]+\.npz")
# These are large, and most runs never need them.
_READ_WHEN_NEEDED = {ENCODER, f"learned-{ENCODER}", "hwdep", "product-local"}
_UNREADABLE = (OSError, ValueError, EOFError, MemoryError, RuntimeError, TokenError, zipfile.BadZipFile, zlib.error)


@dataclass(frozen=True)
class TaggerSettings:
    """With a tagger, a leaf scores P(c | sentence)^weight / P(c)^prior_weight in place of P(w | c)."""

    kind: str
    # Chosen on MASC dev. Every model of format 1 has these.
    weight: float = 1.5
    prior_weight: float = 0.25
    beam: float = BEAM
    beta: float = BETA
    """The defaults of the search with this tagger. Every model of formats 1 and 2 has these."""
    bits: int = USUAL_BITS
    """The size of the integers in which an LSTM is run: 16, or 8 for speed."""
    unbounded_link_weight: float = 0.0
    """What the learned reranker adds to its weight for this tagger's link scores, where a dependency is unbounded."""


@dataclass(frozen=True)
class Calibration:
    """The weights that turn a system's scores into confidences; see `rerank.pipeline.confidence`."""

    scale: float
    dependency: dict[str, float]
    parse: dict[str, float]


@dataclass(frozen=True, kw_only=True)
class Manifest:
    settings: TrainingSettings
    training_data: dict[str, Any] = field(default_factory=dict)
    has_tags: bool = True
    """Whether the treebank had POS tags. If not, spelling classes stand in for them."""
    has_quotes: bool = False
    """Whether the treebank kept quotation marks. If not, the parser sets them aside."""
    language: str = "en"
    """`en`, or `und` for any other. It decides how raw text is split. A model that does not say is taken as English."""
    final_stops: list[str] = field(default_factory=list)
    """The marks that the treebank attaches at the root when they end a sentence. The parser does the same."""
    taggers: dict[str, TaggerSettings] = field(default_factory=dict)
    """For the part `supertagger`, and for `encoder` if there is one."""
    default_system: str = "rerank:all"
    weights: dict[str, float] = field(default_factory=dict)
    """The weight between baseline and reranker, for the systems that it was tuned for."""
    calibrations: dict[str, Calibration] = field(default_factory=dict)
    fingerprint: str = ""
    format_version: int = FORMAT_VERSION
    """That of the folder that it was read from."""


class StoredArrays(Mapping[str, Array]):
    """The arrays of a part, unpacked when they are asked for."""

    def __init__(self, source: bytes | Path, checksum: str = "") -> None:
        """A file is read, and held against its checksum, when its data is first needed."""
        self._source, self.checksum = source, checksum
        try:
            self.size = len(source) if isinstance(source, bytes) else source.stat().st_size
        except OSError as error:
            raise _unreadable(Path(error.filename), error) from None

    def __reduce__(self) -> tuple[type["StoredArrays"], tuple[bytes, str]]:
        return StoredArrays, (self.data, self.checksum)

    @property
    def data(self) -> bytes:
        if isinstance(path := self._source, Path):
            if hashlib.sha256(data := _read(path)).hexdigest() != self.checksum:
                raise ModelError(f"the model {path.parent} is damaged: {path.name} does not match its checksum")
            self._source = data
            return data
        return path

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


def fingerprint_of(manifest: Manifest, parts: Mapping[str, Arrays]) -> str:
    """Of all that a score depends on. It is worked out once, in training, so a stored fingerprint never changes."""
    described = asdict(replace(manifest, training_data={}, fingerprint=""))
    digest = hashlib.sha256(json.dumps(described, sort_keys=True).encode())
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
            if isinstance(arrays, StoredArrays):
                path.write_bytes(arrays.data)
            else:
                # Before NumPy 2.2, `allow_pickle=False` would be saved as one more array.
                np.savez_compressed(path, **arrays)  # type: ignore[arg-type]
            checksums[path.name] = hashlib.sha256(path.read_bytes()).hexdigest()
        content = {**asdict(manifest), "format_version": FORMAT_VERSION, "checksums": checksums}
        (temporary / MANIFEST).write_text(json.dumps(content, indent=2) + "\n", encoding="utf-8")


def load_folder(folder: Path) -> tuple[Manifest, Mapping[str, StoredArrays]]:
    if not (folder / MANIFEST).is_file():
        reason = f"it has no {MANIFEST}" if folder.is_dir() else "there is no such folder"
        raise ModelError(f"cannot load the model {folder}: {reason}")
    try:
        content = json.loads(_read(folder / MANIFEST))
        version = content["format_version"]
        if version > FORMAT_VERSION:
            raise ModelError(
                f"the model {folder} has format version {version}, newer than the {FORMAT_VERSION} that this release "
                "reads; upgrade ccg-rerank"
            )
        checksums = dict(content.pop("checksums"))
        taggers = {part: TaggerSettings(**entry) for part, entry in (content["taggers"] if version > 1 else {}).items()}
        calibrations = {system: Calibration(**entry) for system, entry in content.get("calibrations", {}).items()}
        settings = TrainingSettings(**content["settings"])
        manifest = Manifest(**content | {"settings": settings, "taggers": taggers, "calibrations": calibrations})
        if (
            version not in range(1, FORMAT_VERSION + 1)
            or not _well_formed(manifest)
            or not all(map(_PART_FILE.fullmatch, checksums))
        ):
            raise ValueError
    except (ValueError, TypeError, KeyError, AttributeError, RecursionError):
        raise ModelError(f"the model {folder} is damaged: {MANIFEST} is malformed") from None
    parts = {name.removesuffix(".npz"): StoredArrays(folder / name, checksum) for name, checksum in checksums.items()}
    for part in parts.keys() - _READ_WHEN_NEEDED:
        _ = parts[part].data
    return _from_format_1(manifest, parts) if version == 1 else manifest, parts


def _from_format_1(manifest: Manifest, parts: Mapping[str, Arrays]) -> Manifest:
    """Format 1 does not name its supertagger's kind, but only the network has a shape."""
    if SUPERTAGGER not in parts:
        return manifest
    return replace(
        manifest, taggers={SUPERTAGGER: TaggerSettings("neural" if "shape" in parts[SUPERTAGGER] else "maxent")}
    )


def _read(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise _unreadable(path, error) from None


def _unreadable(path: Path, error: OSError) -> ModelError:
    return ModelError(f"the model {path.parent} is damaged: cannot read {path.name} ({error.strerror})")


def _well_formed(manifest: Manifest) -> bool:
    texts = manifest.default_system, manifest.fingerprint, manifest.language, manifest.settings.patterns
    calibrated = [
        [calibration.scale, *calibration.dependency.values(), *calibration.parse.values()]
        for calibration in manifest.calibrations.values()
    ]
    return (
        all(isinstance(text, str) for text in (*texts, *manifest.final_stops))
        and all(abs(weight) < 1000 for weights in calibrated for weight in weights)
        and isinstance(manifest.training_data, dict)
        and all(0 <= weight <= 100 for weight in manifest.weights.values())
        and all(map(_well_formed_tagger, manifest.taggers.values()))
    )


def _well_formed_tagger(tagger: TaggerSettings) -> bool:
    return (
        tagger.kind in KINDS + JOINT_KINDS
        and all(0 <= weight <= 100 for weight in (tagger.weight, tagger.prior_weight, tagger.unbounded_link_weight))
        and all(0 <= factor <= 1 for factor in (tagger.beam, tagger.beta))
        and tagger.bits in PRECISIONS
    )
