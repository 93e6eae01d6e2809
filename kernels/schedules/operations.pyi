from typing import TypeVar, final

from bnb.kernels.arrays import Values

_Row = TypeVar("_Row", bound=tuple[int, int, int, int])

@final
class Watch:
    was_read: bool

def operations(
    row_type: type[_Row],
    job: Values,
    machine: Values,
    start: Values,
    end: Values,
    watch: Watch | None = None,
) -> tuple[_Row, ...]: ...
