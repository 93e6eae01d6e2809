"""Builds, prices and filters the extended network G2."""

import math

import numpy as np
from numpy.typing import NDArray

from bnb.kernels.flowshop.extended import extended_network
from bnb.kernels.flowshop.job_filter import filter_per_job
from bnb.kernels.flowshop.path_tree import PathTree
from bnb.kernels.flowshop.triples import filter_triples
from bnb.kernels.lagrangian.subgradient import Subgradient
from bnb.problems.flowshop.lags import Lags

MAX_ARCS = 2 * 10**8
BYTES_PER_ARC = 20  # at the peak of building and filtering


class Extended:
    """The orders below a cutoff, which may be a tentative one. MemoryError if it is too large."""

    def __init__(self, lags: Lags, cutoff: int, max_arcs: int = MAX_ARCS) -> None:
        self.context, self.run, self.limit = lags.context, lags.run, cutoff
        self.prices = lags.dual.prices
        run, relations, labelled = self.run, self.context.relations, lags.labelled()
        max_arcs = min(max_arcs, run.control.spare() // BYTES_PER_ARC)
        if lags.tick > 1:  # true lags then rarely coincide, and it either is small or explodes
            max_arcs = min(max_arcs, 10**6)
        with run.phase("extended network"):
            self.network = extended_network(
                labelled, relations, self.cutoff, run.exchanges("pairs"), max_arcs
            )

    @property
    def cutoff(self) -> int:
        return min(self.limit, self.context.cutoff)

    def borrow(self, prices: NDArray[np.float64] | None) -> None:
        """Move towards a smaller network's prices, as far as they serve this one."""
        if prices is None or prices.shape != self.prices.shape:
            return
        own, best = self.prices, -math.inf
        with self.run.phase("extended prices"):
            for share in (1, 0.9, 0.7, 0.4, 0):  # the bound is concave along the line
                trial = Subgradient(own + share * (prices - own))
                trial.run(self.network, 1, self.cutoff)
                if trial.value <= best:
                    break
                self.prices, best = trial.prices, trial.value

    def improve(self, dual: Subgradient, steps: int) -> None:
        """`dual` must not have been run on a network with a lower cutoff."""
        with self.run.phase("extended prices"):
            dual.run(self.network, steps, self.cutoff)
            self.context.raise_bound(min(dual.bound, self.cutoff))
            self.prices = dual.prices

    def filter(self) -> None:
        run = self.run
        with run.phase("filtering"):
            if run.exchanges("triples"):
                filter_triples(self.network, self.context.relations, self.prices, self.cutoff)
            elif run.uses("fixing"):
                self.network.fix(self.prices, self.cutoff)

    def filter_per_job(self) -> None:
        if self.run.uses("per-job bounds"):
            with self.run.phase("filtering"):
                filter_per_job(self.network, self.prices, self.cutoff)

    def tree(self) -> PathTree:
        """The network must not be touched again while the tree is in use."""
        context = self.context
        with self.run.phase("per-job bounds"):
            self.network.label(self.prices)
            context.raise_bound(min(self.network.bound, self.cutoff))
            parts = (self.network, context.relations, context.window, context.unit, context.cutoff)
            table = 4 * (context.n_jobs + 16) * self.network.n_nodes
            roomy = table < self.run.control.spare() // 2
            return PathTree(*parts, roomy and self.run.uses("per-job bounds"))
