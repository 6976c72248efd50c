"""A CCG parser that reranks derivations by their predicate-argument dependencies. `api.py` lists the public names."""

from importlib import import_module
from typing import TYPE_CHECKING

from rerank.name_clash import require_own_packages
from rerank.version import VERSION

__version__ = VERSION
require_own_packages()

if TYPE_CHECKING:
    from rerank.api import *  # noqa: F403
else:
    # The names are imported on first use, so that a command starts, and can be interrupted, without them.
    def __getattr__(name: str) -> object:
        if name not in (api := import_module("rerank.api")).__all__ and name != "__all__":
            raise AttributeError(f"module 'rerank' has no attribute '{name}'")
        return getattr(api, name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *import_module("rerank.api").__all__})
