"""Builds, prices and filters the lag network G1."""

import numpy as np

from bnb.kernels.arrays import Values
from bnb.kernels.flowshop.lag_tree import LagTree
from bnb.kernels.flowshop.lags import LagNetwork
from bnb.kernels.flowshop.reductions import reduce_network
from bnb.kernels.flowshop.shop import Relations, Shop
from bnb.kernels.lagrangian.r_algorithm import RAlgorithm
from bnb.kernels.lagrangian.subgradient import Subgradient
from bnb.solvers.flowshop.blend import Blend
from bnb.solvers.flowshop.params import Params, Rule
from bnb.solvers.lagrangian import Ascent, PricedNetwork
from bnb.solvers.solver import Context


def lag_limits(shop: Shop) -> Values:
    """The largest lag before each position, and after the last."""
    _, drift, second = shop.times.T
    # Since machine 1 last idled, the lag has changed by drift + second with each job.
    gains = np.cumsum(np.sort(np.maximum(drift + second, 0))[::-1])
    restart = np.minimum(second, np.maximum(-drift, 0)).max()
    return np.concatenate([[0], gains + restart])


class Lags(PricedNetwork[LagNetwork]):
    """As fine as the instance deserves. The `published` methods price it as the paper does."""

    def __init__(
        self, run: Context, params: Params, relations: Relations, blend: Blend, published: bool
    ) -> None:
        self.run, self.params, self.relations, self.shop = run, params, relations, relations.shop
        self.n_jobs, self.typical_time = self.shop.n_jobs, blend.typical_time
        prices, (first, drift, second) = blend.prices(self.shop), self.shop.times.T
        worst = self.n_jobs * int((2 * first + drift + second).sum())
        self.ceiling = max(worst, int(2 * self.n_jobs * np.abs(prices).max())) + 1
        self.tick = self._choose_tick()
        step = 1.0 if published else params.first_step * self.typical_time
        self.ascent = ascent = run.keep("lag prices", Ascent(prices, step))
        self.method = (
            Subgradient(ascent.prices, ascent.step, params.patience)
            if published
            else RAlgorithm(ascent.prices, ascent.step, params.dilation, ascent.metric)
        )
        super().__init__(run, self._unfiltered(), ascent.prices)
        self.fix()

    def _choose_tick(self) -> int:
        """Exact lags if they are affordable, and otherwise as fine as makes a difference."""
        params, n_jobs = self.params, self.n_jobs
        room = self.run.control.spare() // (params.bytes_per_lag * n_jobs)
        if room < params.fewest_lags:
            raise MemoryError("no room for the lag network")
        widest = int(max(lag_limits(self.shop)[-1], -self.shop.times[:, 1].min()))
        lags = min(room, params.most_lag_arcs // n_jobs**2, params.lags_per_pair * n_jobs**2)
        enough = int(self.typical_time / max(params.ticks_per_job * n_jobs, params.fewest_ticks))
        return max(1 + widest // lags, enough) + (not self.run.uses(Rule.EXACT_LAGS))

    def _unfiltered(self) -> LagNetwork:
        """Every arc that an order obeying the precedences can use."""
        shop, relations, n_jobs = self.shop, self.relations, self.n_jobs
        limits = lag_limits(shop)[:, None] // self.tick
        gains = (shop.times[:, 1:] // self.tick).sum(axis=1)
        position = np.arange(n_jobs)[:, None]
        earliest, latest = np.asarray(relations.earliest), np.asarray(relations.latest)
        allowed = (earliest <= position) & (position <= latest)
        spans = self.run.control.array((n_jobs, n_jobs, 2), np.int32)
        spans[:, :, 1] = np.where(allowed, np.minimum(limits[:-1], limits[1:] - gains), -1)
        return LagNetwork(self.run.team, shop, self.tick, spans, self.ceiling)

    def converge(self, steps: int, target: int) -> None:
        """Fix and price by turns, until the bound levels off or `steps` have been taken in all."""
        params, ascent, method, n_jobs = self.params, self.ascent, self.method, self.n_jobs
        jobs_per_step, least, most = params.burst
        burst = min(max(n_jobs // jobs_per_step, least), most)
        memory = 1 if isinstance(method, RAlgorithm) else params.published_memory
        span, values = max(memory * n_jobs // burst, 2), []
        while ascent.steps < steps and not ascent.converged and self.run.uses(Rule.PRICES):
            self.fix()
            self.price(method, burst, target)
            ascent.update(method, burst)
            self.run.control.check()
            values.append(method.value)
            late = ascent.steps >= params.fewest_steps * n_jobs and len(values) > span
            ascent.converged = method.settled or (
                late and values[-1] - values[-1 - span] < params.stall * (target - values[-1])
            )

    def reduce(self) -> None:
        if self.tick == 1 and self.run.uses(Rule.REDUCTIONS):
            self.fix()
            reduce_network(self.network, self.relations)

    def labelled(self) -> LagNetwork:
        """The network, fixed against the latest incumbent, in which true lags can be looked up."""
        self.fix()
        network = self.network if self.tick == 1 else self._unfiltered()
        network.label(self.prices)
        self.run.raise_bound(network.bound)
        self.run.control.check()
        return network

    def tree(self) -> LagTree:
        return LagTree(self.labelled(), self.relations)

    def slack_for(self, arcs: int, least: int) -> int:
        """How far above the bound a cutoff leaves so many arcs, but no less far than `least`."""
        network, bound = self.network.copy(), self.run.lower_bound
        slack = self.run.cutoff - bound
        while network.n_arcs > arcs and slack > least:
            # Arcs grow faster than the slack: aim a little low, but no lower than half.
            slack = max(int(slack * max(arcs / network.n_arcs - 0.05, 0.5)), least)
            network.fix(self.prices, bound + slack)
        return slack
