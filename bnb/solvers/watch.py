"""Operations that tell whether a hook has read their machine.

Until it does, its answers hold however the machines are numbered, so one numbering is enough.
"""

from collections.abc import Callable
from typing import Any

from bnb.problems.schedule import Operation

TUPLE_METHODS = (
    *("__iter__", "__contains__", "__hash__", "__repr__", "__add__", "__mul__", "__rmul__"),
    *("__eq__", "__ne__", "__lt__", "__le__", "__gt__", "__ge__", "count", "index"),
)


class WatchedOperation(Operation):
    """It holds no number for its machine, but a stand-in that reports being turned into one."""

    __slots__ = ()

    @property
    def machine(self) -> int:
        return int(tuple.__getitem__(self, 1))

    @classmethod
    def _make(cls, cells: Any) -> Any:  # type: ignore[override]
        return Operation._make(cells)

    def __getitem__(self, index: Any) -> Any:
        is_other = type(index) is int and index not in (1, -3)
        return tuple.__getitem__(self if is_other else _plain(self), index)

    def __radd__(self, other: Any) -> Any:
        return other + _plain(self)

    def __reduce__(self) -> tuple[Any, ...]:
        return Operation, tuple(self)


def _plain(value: Any) -> Any:
    if isinstance(value, WatchedOperation):
        return Operation(value.job, value.machine, value.start, value.end)
    return value


def _on_plain(name: str) -> Callable[..., Any]:
    return lambda *arguments: getattr(Operation, name)(*map(_plain, arguments))


for _name in TUPLE_METHODS:
    setattr(WatchedOperation, _name, _on_plain(_name))
