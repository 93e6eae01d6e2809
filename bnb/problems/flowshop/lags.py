"""Builds, prices and filters the lag network G1."""

import numpy as np
from numpy.typing import NDArray

from bnb.kernels.flowshop.lag_tree import LagTree
from bnb.kernels.flowshop.lags import LagNetwork
from bnb.kernels.flowshop.reductions import reduce_network
from bnb.kernels.flowshop.shop import Shop
from bnb.kernels.lagrangian.r_algorithm import RAlgorithm
from bnb.kernels.lagrangian.subgradient import Subgradient
from bnb.problems.flowshop.context import Context

MAX_ARCS = 2 * 10**9  # before any fixing


def lag_limits(shop: Shop) -> NDArray[np.int64]:
    """The largest lag before each position, and after the last."""
    _, drift, second = shop.times.T
    # Since machine 1 last idled, the lag has changed by drift + second with each job.
    gains = np.cumsum(np.sort(np.maximum(drift + second, 0))[::-1])
    restart = np.minimum(second, np.maximum(-drift, 0)).max()
    return np.concatenate([[0], gains + restart])


class Lags:
    """The lag network G1, as fine as the instance deserves, and its prices."""

    def __init__(self, context: Context) -> None:
        self.context, self.run = context, context.run
        n_jobs, (first, drift, second) = context.n_jobs, context.shop.times.T
        prices = context.blend.prices(context.shop)
        worst = n_jobs * int((2 * first + drift + second).sum())
        self.ceiling = max(worst, int(2 * n_jobs * np.abs(prices).max())) + 1
        self.tick = self._choose_tick()
        self.network = self._full()
        self.steps = 0
        self.dual = self._start(prices)

    def _choose_tick(self) -> int:
        """Exact lags if they are affordable, and otherwise as fine as makes a difference."""
        context, n_jobs = self.context, self.context.n_jobs
        room = min(MAX_ARCS // n_jobs**2, self.run.control.spare() // (200 * n_jobs))
        if room < 20:
            raise MemoryError("no room for the lag network")
        widest = int(max(lag_limits(context.shop)[-1], -context.shop.times[:, 1].min()))
        needed = 1 + widest // min(room, 100 * n_jobs**2)
        enough = int(context.scale / max(12 * n_jobs, 300))
        return max(needed, enough) + (not self.run.uses("exact lags"))

    def _full(self) -> LagNetwork:
        """Every arc that an order obeying the precedences can use."""
        shop, relations, n_jobs = self.context.shop, self.context.relations, self.context.n_jobs
        limits = lag_limits(shop)[:, None] // self.tick
        gains = (shop.times[:, 1:] // self.tick).sum(axis=1)
        position = np.arange(n_jobs)[:, None]
        earliest, latest = np.asarray(relations.earliest), np.asarray(relations.latest)
        allowed = (earliest <= position) & (position <= latest)
        spans = self.run.control.array((n_jobs, n_jobs, 2), np.int32)
        spans[:, :, 1] = np.where(allowed, np.minimum(limits[:-1], limits[1:] - gains), -1)
        return LagNetwork(self.run.team, shop, self.tick, spans, self.ceiling)

    def _start(self, prices: NDArray[np.float64]) -> Subgradient:
        notes, n_jobs = self.run.notes, self.context.n_jobs
        step, metric = 2 * self.context.scale, None
        if notes.get("prices", prices[:0]).shape == (n_jobs,) and "steps" in notes:
            prices, (self.steps, step) = notes["prices"], notes["steps"].tolist()
            metric = notes.get("metric")
        if self.run.method == "auto":
            return RAlgorithm(prices, step, 6, metric)
        return Subgradient(prices, step if self.steps else 1.0, patience=8)

    def improve(self, steps: int) -> None:
        """Fix arcs by the best prices so far, then look for better ones."""
        context, dual, notes = self.context, self.dual, self.run.notes
        with self.run.phase("lag network"):
            self.fix(context.cutoff)
            dual.run(self.network, steps, context.target)
            context.raise_bound(min(dual.bound, context.cutoff))
            self.steps += steps
            notes["prices"], notes["steps"] = dual.prices, np.array([self.steps, dual.step])
            if isinstance(dual, RAlgorithm):
                notes["metric"] = dual.metric

    def converge(self, steps: int) -> None:
        """Improve the prices until the bound levels off, or `steps` have been taken in all."""
        n_jobs, notes = self.context.n_jobs, self.run.notes
        burst = min(max(n_jobs // 4, 10), 25)
        span = max((1 if isinstance(self.dual, RAlgorithm) else 3) * n_jobs // burst, 2)
        values = []
        while self.steps < steps and "converged" not in notes and self.run.uses("prices"):
            self.improve(burst)
            values.append(self.dual.value)
            late = self.steps >= 3 * n_jobs and len(values) > span
            gap = self.context.target - values[-1]
            if self.dual.settled or (late and values[-1] - values[-1 - span] < 0.02 * gap):
                notes["converged"] = np.zeros(0)

    def reduce(self) -> None:
        if self.tick == 1 and self.run.exchanges("reductions"):
            with self.run.phase("lag network"):
                self.fix(self.context.cutoff)
                reduce_network(self.network, self.context.relations)

    def fix(self, cutoff: int) -> None:
        if self.run.uses("fixing"):
            self.network.fix(self.dual.prices, cutoff)

    def labelled(self) -> LagNetwork:
        """The network that true lags can be looked up in."""
        with self.run.phase("lag network"):
            self.fix(self.context.cutoff)
            network = self.network if self.tick == 1 else self._full()
            network.label(self.dual.prices)
            self.context.raise_bound(min(network.bound, self.context.cutoff))
        return network

    def tree(self) -> LagTree:
        context = self.context
        return LagTree(self.labelled(), context.relations, context.window, context.unit)

    def slack_for(self, arcs: int) -> int:
        """How far above the bound a cutoff leaves so many arcs, and a job's worth at least."""
        network, bound = self.network.copy(), self.context.lower_bound
        slack, least = self.context.cutoff - bound, int(1.2 * self.context.scale) + 1
        with self.run.phase("lag network"):
            while network.n_arcs > arcs and slack > least:
                slack = max(int(slack * max(arcs / network.n_arcs - 0.05, 0.5)), least)
                network.fix(self.dual.prices, bound + slack)
        return slack
