"""Sets of jobs as the kernels read them: see bitset.pxd."""

import numpy as np

from bnb.kernels.arrays import Mask, Sets


def as_sets(members: Mask) -> Sets:
    """The last axis packed into 64-bit words."""
    *rows, count = members.shape
    packed = np.zeros((*rows, -(-count // 64) * 8), np.uint8)
    packed[..., : -(-count // 8)] = np.packbits(members, axis=-1, bitorder="little")
    return packed.view("<u8").astype(np.uint64, copy=False)


def as_mask(sets: Sets, count: int) -> Mask:
    packed = sets.astype("<u8", copy=False).view(np.uint8)
    return np.unpackbits(packed, axis=-1, count=count, bitorder="little").astype(bool)
