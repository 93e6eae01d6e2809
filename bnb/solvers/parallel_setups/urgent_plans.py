"""First schedules where jobs have weights or due dates."""

from collections.abc import Iterator
from itertools import product

import numpy as np

from bnb.kernels.arrays import Values
from bnb.kernels.parallel_setups.urgency import by_urgency
from bnb.solvers.constraints.feasibility import Feasibility
from bnb.solvers.encoding import Plan
from bnb.solvers.parallel_setups.encoding import ParallelSetupsEncoding
from bnb.solvers.parallel_setups.local_search import LocalSearch
from bnb.solvers.parallel_setups.params import Params
from bnb.solvers.rules import Common


def urgent_plans(encoding: ParallelSetupsEncoding, params: Params, due: Values) -> Iterator[Plan]:
    """By apparent tardiness cost, under each setting that can make a difference."""
    length, setup = encoding.processing, encoding.typical_setup
    rank = np.log(np.maximum(length, 1e-9) / np.maximum(encoding.weight, 1e-200))
    lookaheads = params.lookaheads if due.any() else params.lookaheads[:1]
    scales = np.multiply(params.setup_scales, setup) if setup else [np.inf]
    for lookahead, scale in product(np.multiply(lookaheads, length.mean()), scales):
        yield by_urgency(encoding.shop, rank, due - length, lookahead, scale)


def dispatch(local_search: LocalSearch, feasibility: Feasibility | None, due: Values) -> None:
    run, encoding = local_search.run, local_search.encoding
    if not run.uses(Common.HEURISTIC):
        return
    plan: Plan | None
    for plan in urgent_plans(encoding, local_search.params, due):
        if feasibility is not None and not local_search.is_plain:
            plan = feasibility.listed(encoding.shop.ends(plan) - encoding.processing)
        if plan is not None:
            local_search.offer(plan)
        run.control.check()
