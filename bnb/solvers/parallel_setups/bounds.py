"""The bounds that need no prices."""

import numpy as np

from bnb.kernels.parallel_setups.rest_bounds import PreemptiveBound, RestBound, SmithBound
from bnb.kernels.parallel_setups.shop import Shop
from bnb.kernels.runtime.control import Control
from bnb.problems.constraints import UNCONSTRAINED
from bnb.problems.parallel_setups import ParallelSetups
from bnb.problems.validation import Times
from bnb.solvers.parallel_setups.encoding import ParallelSetupsEncoding
from bnb.solvers.solver import Bound


def named_bounds(instance: ParallelSetups) -> dict[str, Bound]:
    def smith() -> int:
        encoding = ParallelSetupsEncoding(instance._under(UNCONSTRAINED))
        return encoding.scale.true_cost(SmithBound(encoding.shop).value)

    if instance.weight is not None or instance.due is not None:
        return {"EEI": Bound(smith)}
    data = instance.machines, instance.release, instance.processing, instance.setup
    return {"NCY": Bound(lambda: PreemptiveBound(Shop(*data)).value)}


def rest_bound(shop: Shop, control: Control) -> RestBound:
    return (SmithBound if shop.is_weighted else PreemptiveBound)(shop, control)


def unreleased_bound(encoding: ParallelSetupsEncoding, lengths: Times) -> int:
    """For total completion time. Release every job with the first, and SPT is optimal.

    `lengths` have the least setups in them.
    """
    followers = np.arange(len(lengths))[::-1] // encoding.shop.n_machines
    return int(encoding.processing.sum()) + int(np.sort(lengths) @ followers)
