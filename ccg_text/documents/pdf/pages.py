"""The pages of a PDF file. PDFium reads them in a worker process, so that a file that crashes it harms no other."""

import os
from concurrent.futures import BrokenExecutor
from contextlib import suppress
from functools import cache
from pathlib import Path
from threading import Lock
from typing import Any

from joblib.externals.loky import ProcessPoolExecutor

from ccg.errors import InputError
from ccg_text.documents.pdf.glyphs import PdfPage, pdf_pages

MAX_MEGABYTES, MAX_SECONDS_A_PAGE = 500, 30
_IDLE_SECONDS = 10
_ONE_FILE_AT_A_TIME = Lock()


def read_pages(path: Path, name: str) -> list[PdfPage]:
    with _ONE_FILE_AT_A_TIME:
        try:
            return list(_worker(os.getpid()).submit(pdf_pages, path.absolute(), MAX_SECONDS_A_PAGE).result())
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
        except (BrokenExecutor, MemoryError):
            _worker(os.getpid()).shutdown(kill_workers=True)
            _worker.cache_clear()
            limits = f"{MAX_MEGABYTES} MB, or {MAX_SECONDS_A_PAGE} seconds for a page"
            raise InputError(f"{name}: is damaged, or needs more than {limits}") from None


@cache
def _worker(process_id: int) -> Any:
    """A process that was forked needs a worker of its own."""
    # joblib imports NumPy, whose threads would use up the memory that is allowed.
    one_thread = {"OPENBLAS_NUM_THREADS": "1"}
    return ProcessPoolExecutor(1, timeout=_IDLE_SECONDS, initializer=_confine, initargs=[MAX_MEGABYTES], env=one_thread)


def _confine(megabytes: int) -> None:
    """A crash must print nothing and leave no core file."""
    for stream in range(3):
        os.dup2(os.open(os.devnull, os.O_RDWR), stream)
    with suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_DATA, (megabytes * 10**6,) * 2)
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
