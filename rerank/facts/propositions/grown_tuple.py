"""Named tuples that have gained fields since a release."""

from typing import Any, Self


class GrownTuple:
    """Put before a named tuple among a class's bases, whose later fields are then plain attributes.

    As with `os.stat_result`, programs that unpack the tuple, or compare it with one of their own, keep working.
    """

    def _asdict(self) -> dict[str, Any]:
        fields: dict[str, Any] = super()._asdict()  # type: ignore[misc]
        return fields | vars(self)

    def _replace(self, **changes: Any) -> Self:
        return type(self)(**self._asdict() | changes)

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(f'{name}={value!r}' for name, value in self._asdict().items())})"
