"""The bounds that need no prices."""

import numpy as np

from bnb.kernels.parallel_setups.preemptive import PreemptiveBound
from bnb.kernels.parallel_setups.shop import Shop
from bnb.problems.parallel_setups import ParallelSetups
from bnb.problems.validation import Times
from bnb.solvers.parallel_setups.encoding import ParallelSetupsEncoding
from bnb.solvers.solver import Bound


def named_bounds(instance: ParallelSetups) -> dict[str, Bound]:
    data = instance.machines, instance.release, instance.processing, instance.setup
    return {"NCY": Bound(lambda: PreemptiveBound(Shop(*data)).value)}


def unreleased_bound(encoding: ParallelSetupsEncoding, lengths: Times) -> int:
    """Release every job with the first, with the least setups in `lengths`: SPT is optimal."""
    followers = np.arange(len(lengths))[::-1] // encoding.shop.n_machines
    return int(encoding.processing.sum()) + int(np.sort(lengths) @ followers)
