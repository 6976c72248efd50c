"""A check that the packages beside `rerank` are ours. A user may well have a `features.py` or a `baseline` folder."""

import sys
from importlib.machinery import PathFinder
from importlib.util import find_spec, module_from_spec
from pathlib import Path

_ROOT = Path(__file__).resolve().parents[1]


def require_own_packages() -> None:
    for name in ("ccg", "ccg_text", "ccg_treebanks", "features", "baseline"):
        own, first = PathFinder.find_spec(name, [str(_ROOT)]), find_spec(name)
        if own is None or first is None:
            continue
        if first.origin is None:
            # A plain folder, of data perhaps, comes before an editable installation but holds nothing to import.
            sys.modules[name] = module_from_spec(own)
        elif Path(first.origin).resolve().parent != _ROOT / name:
            remedy = "rename it or, if it is installed, give ccg-rerank a virtual environment of its own"
            raise ImportError(f"{first.origin} hides ccg-rerank's own package '{name}'; {remedy}", name=name)
