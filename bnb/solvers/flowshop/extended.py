"""Builds, prices and filters the extended network G2."""

import math
from collections.abc import Generator
from contextlib import suppress

import numpy as np

from bnb.engine.pipeline import Stage, Stages
from bnb.kernels.flowshop.extended import extended_network
from bnb.kernels.flowshop.job_filter import filter_per_job
from bnb.kernels.flowshop.path_tree import PathTree
from bnb.kernels.flowshop.splitting import split_nodes
from bnb.kernels.flowshop.triples import filter_triples
from bnb.kernels.lagrangian.job_table import table_bytes
from bnb.kernels.lagrangian.network import PathNetwork
from bnb.kernels.lagrangian.r_algorithm import RAlgorithm
from bnb.kernels.runtime.control import INFINITE, TooLarge
from bnb.kernels.search.tree import Tree
from bnb.solvers.flowshop.endings import Floors
from bnb.solvers.flowshop.lags import Lags
from bnb.solvers.flowshop.params import Rule
from bnb.solvers.lagrangian import Ascent, PricedNetwork
from bnb.solvers.rules import Common


class Extended(PricedNetwork[PathNetwork]):
    """The orders below `limit`. Raises TooLarge if they take more arcs than are allowed."""

    def __init__(self, lags: Lags, limit: int, most_arcs: int) -> None:
        run, self.params, self.relations = lags.run, lags.params, lags.relations
        self.lags, labelled = lags, lags.labelled()
        most_arcs = min(most_arcs, run.control.spare() // self.params.bytes_per_arc)
        if lags.tick > 1:
            most_arcs = min(most_arcs, self.params.most_coarse_arcs)
        cutoff, pairs = min(limit, run.cutoff), run.uses(Rule.PAIRS)
        network = extended_network(labelled, self.relations, cutoff, pairs, most_arcs)
        super().__init__(run, network, lags.prices, limit)
        self._floors: Floors | None = None

    def bound_endings(self) -> None:
        """Its prices are final from here on."""
        floors = self.run.keep("floors", Floors(self.prices, np.empty((0, 4), np.int64)))
        self._tree, self._floors, self.prices = None, floors, floors.prices
        self.label()
        floors.extend(self.lags, self.network)

    def fix(self) -> None:
        if self.run.uses(Rule.TRIPLES):
            self._tree = None
            filter_triples(self.network, self.relations, self.prices, self.cutoff)
        else:
            super().fix()

    def split(self) -> None:
        """Until no dominated triple is on a path near the cheapest, or it has grown enough."""
        params, room = self.params, self.run.control.spare() // self.params.bytes_per_arc
        most_arcs = min(
            int(params.split_growth * self.network.n_arcs) + len(self.prices) ** 2, room
        )
        with suppress(TooLarge):
            for _ in range(params.splittings):
                self._tree = None
                self.label()
                bound = self.network.bound
                near = bound + 1 + int(params.split_share * (self.cutoff - bound))
                if (split := split_nodes(self.network, self.relations, near, most_arcs)) is None:
                    return
                self.network = split

    def fix_per_job(self) -> None:
        self._tree = None
        if self.run.uses(Rule.PER_JOB_BOUNDS):
            filter_per_job(self.network, self.prices, self.cutoff)

    def tree(self) -> Tree:
        if self._tree is None:
            self.label()
            reach = self.run.cutoff - self.network.bound
            if self._floors is not None:
                self._floors.lift(self.network)
                self.run.raise_bound(min(self.network.bound, self.cutoff))
            fits = table_bytes(self.network) < self.run.control.spare() // 2
            per_job = fits and self.run.uses(Rule.PER_JOB_BOUNDS)
            cutoff = min(self.network.bound + reach, INFINITE)
            self._tree = PathTree(self.network, self.relations, cutoff, per_job, self.lags.blends)
        return self._tree


class Core:
    """G2's arcs of least slack. They are few, and yet give its prices and mostly the best order."""

    def __init__(self, lags: Lags) -> None:
        self.lags, self.run, self.params = lags, lags.run, lags.params
        self.ascent = self.run.keep("core prices", Ascent(lags.prices, 0))

    def explore(self) -> Stages:
        """Ever wider cores, for as long as they are much smaller than G2."""
        run, params, lags = self.run, self.params, self.lags
        lags.labelled()
        bound, width = lags.method.bound, params.core_width * lags.n_jobs
        least = int(params.least_core_slack * lags.typical_time) + 1
        slack = lags.slack_for(params.core_lag_arcs * lags.n_jobs**2, least)
        while True:
            self._limit = bound + slack
            yield (stage := Stage("extended network", self._price_and_beam, width, once=True))
            slack, width = math.ceil(slack * params.core_growth[0]), width * params.core_growth[1]
            if not stage.done or slack > params.last_core_share * (run.cutoff - bound):
                return

    def extend(self, limit: int, most_arcs: int) -> Generator[Stage, None, Extended]:
        """Build G2 under `limit`, and filter it at the best prices so far."""
        extended = Extended(self.lags, limit, most_arcs)
        prices, shares = self.ascent.prices, self.params.borrowed_shares
        if self.ascent.steps:
            yield Stage("extended prices", extended.borrow, prices, shares)
        yield Stage("filtering", extended.fix)
        return extended

    def _price_and_beam(self, width: int) -> Stages:
        params, lags, (per_state, spare) = self.params, self.lags, self.params.core_arcs
        core = yield from self.extend(self._limit, per_state * width * lags.n_jobs + spare)
        if self.run.uses(Rule.PRICES):
            step, steps = params.core_step * lags.method.step, int(params.core_steps * lags.n_jobs)
            method = RAlgorithm(core.prices, step, metric=lags.ascent.metric)
            yield Stage("extended prices", core.price, method, steps)
            self.ascent.prices, self.ascent.steps = core.prices, steps
        yield Stage("per-job bounds", core.beam, width, applies=self.run.uses(Common.HEURISTIC))
