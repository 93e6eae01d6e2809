"""What the hooks cut in a checkpoint's proof, kept so that a resumed run can ask them again."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from bnb.kernels.arrays import Arrays, Values
from bnb.kernels.runtime.control import Account, Control

# A row is the kernels' Question, and each field is saved in the narrowest type that holds it.
NAMES = [f"transcript {field}" for field in ("depth", "job", "machine", "end", "bound", "answer")]
ROW_BYTES = 8 * len(NAMES)
MOST_ROWS = 10**6  # more would be slow to write
MEMORY_SHARE = 16  # of the memory limit, at most


class Transcript:
    """It is whole or nothing: once any rows are missing, it keeps none."""

    def __init__(self, control: Control) -> None:
        self.is_whole, self._count, self._account = True, 0, Account(control)
        self._most = min(MOST_ROWS, control.memory_limit // MEMORY_SHARE // ROW_BYTES)
        self._columns: list[NDArray[Any]] = [np.zeros(0, np.int8)] * len(NAMES)
        self._fresh: list[bytes] = []  # rows that are not yet in the columns

    def add(self, rows: bytes | None) -> None:
        """Called by each dive, before the driver hears of what it has cut. None is a gap."""
        self._count += len(rows or b"") // ROW_BYTES
        fits = self._count <= self._most and self._account.resize(self._count * ROW_BYTES)
        if rows is None or not (fits and self.is_whole):
            self.is_whole, self._count, self._columns, self._fresh = False, 0, [], []
            self._account.resize(0)
        elif rows:
            self._fresh.append(rows)

    def restore(self, arrays: Arrays) -> None:
        self._columns = [arrays[name] for name in NAMES if name in arrays]
        self._count = len(self._columns[0]) if self._columns else 0
        self.is_whole = bool(self._columns)

    def shorten_to(self, most: int) -> None:
        self._most = min(self._most, most)
        self.add(b"")

    def rows(self) -> Values:
        return np.stack(list(self.to_arrays().values()), axis=1, dtype=np.int64)

    def to_arrays(self) -> Arrays:
        columns, fresh = self._columns, self._fresh
        count = len(fresh)  # other threads may add more meanwhile
        new = np.frombuffer(b"".join(fresh[:count]), np.int64).reshape(-1, len(NAMES)).T
        del fresh[:count]
        columns[:] = [
            np.concatenate([old, more.astype(np.min_scalar_type(-1 - more.max(initial=0)))])
            for old, more in zip(columns, new, strict=False)
        ]
        return dict(zip(NAMES, columns, strict=False))
