"""A check, before anything is imported, that `ccg`, `features` and `baseline` are ours and not the user's."""

import os
import sys
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import find_spec, module_from_spec
from pathlib import Path
from types import TracebackType

_ROOT = Path(__file__).parents[1]
_PACKAGES = ("ccg", "ccg_text", "ccg_treebanks", "features", "baseline")


def require_own_packages() -> None:
    for name in _PACKAGES:
        own = PathFinder.find_spec(name, [str(_ROOT)])
        imported = sys.modules.get(name)
        found = find_spec(name) if imported is None else getattr(imported, "__spec__", None)
        if own is None or found is None or _folders(found) & _folders(own):
            continue
        if imported is None and found.origin is None and own.loader is not None:
            # A plain folder, of data perhaps, comes before an editable installation but holds nothing to import.
            sys.modules[name] = module_from_spec(own)
            own.loader.exec_module(sys.modules[name])
            continue
        raise _in_one_line(ImportError(_message(name, found), name=name, path=found.origin))


def _folders(spec: ModuleSpec) -> set[str]:
    return set(map(os.path.realpath, spec.submodule_search_locations or ()))


def _message(name: str, found: ModuleSpec) -> str:
    place = Path(min(_folders(found), default=found.origin or name))
    if place.parent.name in ("site-packages", "dist-packages"):
        remedy = "uninstall it, or give ccg-rerank a virtual environment of its own"
    else:
        remedy = "rename it, or keep its folder off Python's path"
    return f"{place} hides ccg-rerank's own package '{name}'; {remedy}"


def _in_one_line(error: ImportError) -> ImportError:
    """The commands fail here before they can catch anything, and a traceback would only hide the message."""
    usual = sys.excepthook

    def report(kind: type[BaseException], raised: BaseException, traceback: TracebackType | None) -> None:
        if raised is error:
            print(f"ccg-rerank: error: {error}", file=sys.stderr)
        else:
            usual(kind, raised, traceback)

    sys.excepthook = report
    return error


require_own_packages()
