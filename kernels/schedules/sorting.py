"""Orders and groups of jobs."""

from collections.abc import Hashable, Iterable

import numpy as np
from numpy.typing import NDArray

from bnb.kernels.arrays import Indices

FEWEST = 2000  # below this, the extra passes cost more than they save


def stable_order(*keys: NDArray[np.integer]) -> Indices:
    """The indices by the first key, then by the next, and last by index.

    For many jobs it is several times quicker than NumPy's own stable sort.
    """
    count = len(keys[0])
    bits = count.bit_length()
    if count < FEWEST or any(int(np.ptp(key)) >> (63 - bits) for key in keys):
        return np.lexsort(keys[::-1]).astype(np.int32)
    # With its place in the low bits every value is distinct, and a vectorised sort will do.
    order, places = None, np.arange(count)
    for key in reversed(keys):
        packed = (key if order is None else key[order]).astype(np.int64)
        packed -= packed.min()
        packed <<= bits
        packed |= places
        packed.sort()
        packed &= (1 << bits) - 1
        order = packed if order is None else order[packed]
    return np.asarray(order, np.int32)


def numbered(keys: Iterable[Hashable]) -> Indices:
    """One number for equal keys, counting from 0 in order of appearance."""
    numbers: dict[Hashable, int] = {}
    return np.array([numbers.setdefault(key, len(numbers)) for key in keys], np.int32)
