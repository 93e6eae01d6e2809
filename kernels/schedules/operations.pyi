from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

_Row = TypeVar("_Row", bound=tuple[int, int, int, int])
_Column = NDArray[np.int64]

def operations(
    row_type: type[_Row], job: _Column, machine: _Column, start: _Column, end: _Column
) -> tuple[_Row, ...]: ...
