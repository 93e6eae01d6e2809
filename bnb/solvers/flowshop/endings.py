"""Bounds ever longer endings of G2, and lifts its labels by them."""

from dataclasses import dataclass

import numpy as np

from bnb.kernels.arrays import Floats, Values
from bnb.kernels.flowshop.ending import Ending, EndingTree, keys_at
from bnb.kernels.flowshop.shop import Relations
from bnb.kernels.lagrangian.network import PathNetwork
from bnb.solvers.flowshop.params import Params
from bnb.solvers.rules import Common
from bnb.solvers.solver import Context


@dataclass
class Floors:
    """What the endings have proved at some prices, for any G2: a state worth keeping."""

    prices: Floats
    rows: Values  # position, job, lag, and the least priced cost of all that follows them
    steps: int = 0
    converged: bool = False

    def lift(self, network: PathNetwork) -> None:
        """The network must be labelled at these prices."""
        levels = []
        for position in np.unique(self.rows[:, 0])[::-1].tolist():
            rows = self.rows[self.rows[:, 0] == position].tolist()
            known = {(job, lag): floor for _, job, lag, floor in rows}
            start, keys = keys_at(network, position)
            floors = [known.get((job, lag), np.iinfo(np.int64).min) for job, lag in keys.tolist()]
            levels.append((start, np.array(floors, np.int64)))
        network.lift(levels)


def bound_endings(
    run: Context, params: Params, network: PathNetwork, relations: Relations, floors: Floors
) -> None:
    """Until they have closed their share of the gap. The network must be labelled."""
    n_jobs = relations.shop.n_jobs
    share = params.ending_share if run.uses(Common.SHORTCUT) else 1
    wanted = int(share * (run.cutoff - network.bound)) + 1
    width = max(network.n_arcs // params.arcs_per_ending, params.ending_width)
    while not floors.converged:
        position = max(int(params.ending_starts[floors.steps] * n_jobs), 1)
        ending = Ending(network, position)
        if ending.network.bound <= 0:  # a tree's bounds cannot be negative
            return
        cutoff = ending.network.bound + wanted
        ending.network.fix(floors.prices, cutoff)
        ending.network.label(floors.prices)
        tree = EndingTree(ending.network, ending.optional, n_jobs - position, relations, cutoff)
        _, least = run.relax(tree, params.ending_width, cutoff)
        bound, least = run.relax(tree, width, least)
        floors.rows = np.vstack([floors.rows, ending.floors(bound)])
        floors.steps += 1
        floors.converged = bound < least or bound >= cutoff
        floors.converged |= floors.steps == len(params.ending_starts)
