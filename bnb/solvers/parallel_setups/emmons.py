"""Which jobs precede which, on one machine with no setups and no releases.

The rules are those of Emmons (1969), with weights by Rinnooy Kan, Lageweg and Lenstra (1975). All
hold in one optimal order: that with the highest ranks from the end on. See families.pxd.
"""

import numpy as np

from bnb.kernels.arrays import Mask, Values
from bnb.kernels.runtime.sets import as_mask, as_sets
from bnb.solvers.parallel_setups.encoding import ParallelSetupsEncoding

MOST_ROUNDS = 12  # later ones add a few pairs each


def never_idles(encoding: ParallelSetupsEncoding) -> bool:
    waits = encoding.has_setups or encoding.release.any() or encoding.initial.any()
    return encoding.shop.n_machines == 1 and not waits


def predecessors(encoding: ParallelSetupsEncoding) -> Mask:
    """By job and other job: whether the other comes first."""
    length, weight, due = encoding.processing, encoding.weight, encoding.due
    rank = np.lexsort((-weight, length, due)).argsort()
    ranks_lower, is_heavier = rank < rank[:, None], weight >= weight[:, None]
    is_better = is_heavier & (length <= length[:, None])
    is_strictly_better = is_better & ~is_better.T & (weight > 0) & (length[:, None] > 0)
    # Trading places with a job that is no longer, no lighter and due no later delays no other.
    before: Mask = ranks_lower & is_better
    for _ in range(MOST_ROUNDS):
        (first, last), count = windows(before, length), before.sum()
        # The other's due date does not matter if it would be late even in the job's place.
        before |= is_strictly_better & (due <= (first - length)[:, None] + length)
        # Moving the job right behind the other costs it no more than the other gains.
        loss = weight[:, None] * (last - due[:, None]).clip(0)
        before |= ranks_lower & (loss <= is_heavier * weight * length[:, None])
        before |= _through_another(before)
        if before.sum() == count:
            break
    return before


def never_followed(before: Mask) -> Mask:
    """By job and follower: whether that must come earlier, or a third job between them."""
    return before | _through_another(before).T


def _through_another(before: Mask) -> Mask:
    sets = as_sets(before)
    return as_mask(np.array([np.bitwise_or.reduce(sets[row]) for row in before]), len(before))


def windows(before: Mask, length: Values) -> tuple[Values, Values]:
    """Each job's first and last end."""
    return length + before @ length, length.sum() - length @ before
