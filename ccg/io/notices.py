"""The project's logger, and warnings about faults that a file may repeat thousands of times."""

import logging

log = logging.getLogger("ccg_rerank")
_SHOWN = 5


class Faults:
    """Warns of the first few faults of one kind, and counts them all."""

    def __init__(self, summary: str) -> None:
        self._summary = summary
        self.count = 0

    def add(self, message: str) -> None:
        self.count += 1
        if self.count <= _SHOWN:
            log.warning("%s", message)

    def summarise(self) -> None:
        if self.count > _SHOWN:
            log.warning("%d %s in all; the first %d are listed above", self.count, self._summary, _SHOWN)
