"""A folder that keeps each stage of training and each long step within one, so that an interrupted run can resume."""

import json
from collections.abc import Callable, Mapping
from pathlib import Path

import numpy as np

from ccg.errors import InputError, ModelError
from ccg.io.atomic import atomic_file, open_output
from ccg.io.notices import log
from features.kernels.arrays import Arrays
from rerank.models.model import Model
from rerank.models.store import StoredArrays, load_folder

_INPUTS = "inputs.json"


class WorkFolder:
    """Each entry appears whole or not at all. To run a stage again, delete its entries and those of later ones."""

    def __init__(self, folder: Path, inputs: Mapping[str, object]) -> None:
        """`inputs` describes all that the outcomes depend on. A folder that was filled from others is refused."""
        self.folder, wanted = folder, json.loads(json.dumps(inputs))
        if (folder / _INPUTS).exists():
            if differing := [name for name, value in wanted.items() if self._stored_inputs().get(name) != value]:
                raise InputError(
                    f"{folder} holds the work of a run with other {' and '.join(differing)}; delete it, or choose "
                    "another with --work-dir"
                )
            log.info(f"resuming from {folder}")
            return
        if folder.is_dir() and any(folder.iterdir()):
            raise InputError(f"cannot keep the work of training in {folder}: it holds other files")
        folder.mkdir(parents=True, exist_ok=True)
        with open_output(folder / _INPUTS) as stream:
            json.dump(wanted, stream, indent=2)

    def _stored_inputs(self) -> dict[str, object]:
        try:
            return dict(json.loads((self.folder / _INPUTS).read_bytes()))
        except (ValueError, TypeError):
            raise InputError(f"{self.folder / _INPUTS} is damaged; delete the folder to start again") from None

    def has(self, name: str) -> bool:
        return self._path(name).exists()

    def load(self, name: str) -> Arrays:
        try:
            return dict(StoredArrays(self._path(name).read_bytes()))
        except ModelError:
            raise InputError(f"{self._path(name)} is damaged; delete it to run that stage again") from None

    def save(self, name: str, arrays: Arrays, *, compressed: bool = False) -> None:
        self._path(name).parent.mkdir(exist_ok=True)
        with atomic_file(self._path(name)) as stream:
            (np.savez_compressed if compressed else np.savez)(stream, **arrays)  # type: ignore[arg-type]

    def arrays(self, name: str, build: Callable[[], Arrays]) -> Arrays:
        if not self.has(name):
            self.save(name, build())
        return self.load(name)

    def model(self, name: str, build: Callable[[], Model]) -> Model:
        if not (self.folder / name).exists():
            build().save(self.folder / name)
        manifest, stored = load_folder(self.folder / name)
        # The model may outlive this folder.
        return Model(manifest, {part: StoredArrays(arrays.data, arrays.checksum) for part, arrays in stored.items()})

    def _path(self, name: str) -> Path:
        return self.folder / f"{name}.npz"
