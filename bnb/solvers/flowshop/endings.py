"""Bounds ever longer endings of G2, and lifts its labels by them."""

from dataclasses import dataclass

import numpy as np

from bnb.kernels.arrays import Floats, Values
from bnb.kernels.flowshop.ending import Ending, EndingTree, keys_at
from bnb.kernels.lagrangian.network import PathNetwork
from bnb.solvers.flowshop.lags import Lags
from bnb.solvers.rules import Common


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

    def extend(self, lags: Lags, network: PathNetwork) -> None:
        """Until the endings have closed their share of the gap. The network must be labelled."""
        run, params, n_jobs = lags.run, lags.params, lags.n_jobs
        share = params.ending_share if run.uses(Common.SHORTCUT) else 1
        wanted = int(share * (run.cutoff - network.bound)) + 1
        width = max(network.n_arcs // params.arcs_per_ending, params.ending_width)
        while not self.converged:
            position = max(int(params.ending_starts[self.steps] * n_jobs), 1)
            ending, length = Ending(network, position), n_jobs - position
            if ending.network.bound <= 0:  # a tree's bounds cannot be negative
                return
            cutoff = ending.network.bound + wanted
            ending.network.fix(self.prices, cutoff)
            ending.network.label(self.prices)
            tree = EndingTree(ending.network, ending.optional, length, lags.relations, cutoff)
            _, least = run.relax(tree, params.ending_width, cutoff)
            bound, least = run.relax(tree, width, least)
            self.rows = np.vstack([self.rows, ending.floors(bound)])
            self.steps += 1
            is_last = self.steps == len(params.ending_starts)
            self.converged = is_last or bound < least or bound >= cutoff
