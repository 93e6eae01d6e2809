"""The two ways to lay out the lag network G1: by position, or by machine 0's clock."""

from abc import ABC, abstractmethod

import numpy as np

from bnb.kernels.arrays import Floats, Indices, Values
from bnb.kernels.flowshop.lags import EXACT_CEILING, LagNetwork, longest_path
from bnb.kernels.flowshop.shop import Relations, Shop
from bnb.kernels.lagrangian.pair_layout import Pairs, in_one_piece
from bnb.kernels.runtime.control import INFINITE, TooLarge
from bnb.kernels.runtime.sets import as_mask
from bnb.solvers.constraints.implied import frozen_jobs
from bnb.solvers.flowshop.blend import Blend
from bnb.solvers.flowshop.encoding import FlowshopEncoding
from bnb.solvers.flowshop.params import Params, Rule
from bnb.solvers.rules import Common
from bnb.solvers.solver import Context


def lag_limits(shop: Shop) -> Values:
    """The largest lag before each position, and after the last."""
    _, drift, second = shop.times.T
    # Since machine 1 last idled, the lag has changed by drift + second with each job.
    gains = np.cumsum(np.sort(np.maximum(drift + second, 0))[::-1])
    restart = np.minimum(second, np.maximum(-drift, 0)).max()
    return np.concatenate([[shop.first_lag], gains + max(restart, shop.first_lag)])


class Layout(ABC):
    """`prices` are a first guess, and `name` is what the better ones are kept under."""

    name: str
    tick: int
    prices: Floats
    pairs: Pairs | None = None
    is_warm = False

    def __init__(
        self,
        run: Context,
        params: Params,
        encoding: FlowshopEncoding,
        relations: Relations,
        blend: Blend,
    ) -> None:
        self.run, self.params, self.encoding, self.relations = run, params, encoding, relations
        self.shop, self.n_jobs, self.blend = encoding.shop, encoding.shop.n_jobs, blend
        self.typical_time = blend.typical_time
        self.first_step = params.first_step * blend.typical_time

    @abstractmethod
    def network(self) -> LagNetwork:
        """Every arc that an order obeying the constraints and the precedence rule can use."""

    def _price_pairs(self, steps: Indices, order: Indices, unit: float) -> None:
        """Give prices to the precedences that positions do not enforce: those not frozen."""
        if not self.shop.has_precedences or not self.run.uses(Common.PAIR_PRICES):
            return
        pairs, starts = self.encoding.order.pairs, np.empty(self.n_jobs, np.int64)
        pairs = pairs[~frozen_jobs(self.encoding.instance._constraints)[pairs[:, 0]]]
        starts[order] = steps[order].cumsum() - steps[order]
        pairs = pairs[np.diff(starts[pairs])[:, 0].argsort(kind="stable")[: self.params.most_pairs]]
        last = int(steps.sum())
        self.pairs = in_one_piece(pairs, steps[pairs[:, 0]], starts[pairs].mean(axis=1), last, unit)
        self.prices = np.append(self.prices, np.zeros(len(pairs)))

    def _last_lags(self, job: int, clocks: Values) -> Values:
        """In ticks, the largest lag after which a job is on time, if it leaves machine 0 then."""
        _, drift, second = self.shop.times[job]
        wait = self.encoding.deadline[job] - clocks - second
        return np.where(wait < 0, -1, wait // self.tick - drift // self.tick)


class ByPosition(Layout):
    """As fine as the instance deserves. `order` is a good one, and so are any `warm` prices."""

    name = "lag prices"

    def lay_out(self, order: Indices, warm: Floats | None = None) -> "ByPosition":
        shop, n_jobs = self.shop, self.n_jobs
        self.prices, (first, drift, second) = self.blend.prices(shop), shop.times.T
        worst = n_jobs * int((2 * first + drift + second).sum())
        self.ceiling = max(worst, int(2 * n_jobs * np.abs(self.prices).max())) + 1
        if self.encoding.instance._constraints.in_force:
            longest = int(lag_limits(shop)[-1])
            self.ceiling = self.params.price_room * (self.ceiling + n_jobs * longest)
        if warm is not None:
            self.prices, self.is_warm = warm - warm.mean(), True
            self.first_step = self.params.warm_step * self.typical_time
        self.tick = self._choose_tick()
        self._price_pairs(np.ones(n_jobs, np.int32), order, self.params.pair_unit)
        return self

    def _choose_tick(self) -> int:
        """Exact lags if they are affordable, and otherwise as fine as makes a difference.

        Any rounding costs a proof dearly. From warm prices, the steps are few enough to do without.
        """
        params, n_jobs = self.params, self.n_jobs
        room = self.run.control.spare() // (params.bytes_per_lag * n_jobs)
        if room < params.fewest_lags:
            raise MemoryError("no room for the lag network")
        widest = int(max(lag_limits(self.shop)[-1], -self.shop.times[:, 1].min()))
        lags = min(room, params.most_lag_arcs // n_jobs**2, params.lags_per_pair * n_jobs**2)
        enough = int(self.typical_time / max(params.ticks_per_job * n_jobs, params.fewest_ticks))
        if self.is_warm and widest < lags and self.ceiling < EXACT_CEILING:
            enough = 1
        return max(1 + widest // lags, enough) + (not self.run.uses(Rule.EXACT_LAGS))

    def network(self) -> LagNetwork:
        shop, relations, n_jobs = self.shop, self.relations, self.n_jobs
        limits = lag_limits(shop)[:, None] // self.tick
        gains = (shop.times[:, 1:] // self.tick).sum(axis=1)
        position = np.arange(n_jobs)[:, None]
        earliest, latest = np.asarray(relations.earliest), np.asarray(relations.latest)
        allowed = (earliest <= position) & (position <= latest)
        last_lags = np.where(allowed, np.minimum(limits[:-1], limits[1:] - gains), -1)
        if shop.has_deadlines:
            for job in np.flatnonzero(self.encoding.deadline < INFINITE).tolist():
                last_lags[:, job] = last_lags[:, job].clip(max=self._on_time(job))
        spans = self.run.control.array((n_jobs, n_jobs, 2), np.int32)
        spans[:, :, 1] = last_lags.clip(-1)
        return LagNetwork(self.run.team, shop, self.tick, spans, self.ceiling, None, self.pairs)

    def _on_time(self, job: int) -> Values:
        """By position, the largest lag before a job, given the least work that can be ahead."""
        order, first = self.encoding.order, self.shop.times[:, 0]
        ahead = as_mask(order.ancestors[job], self.n_jobs)
        behind = as_mask(order.descendants[job], self.n_jobs) | (np.arange(self.n_jobs) == job)

        def least(work: Values) -> Values:
            others = [work[ahead], np.sort(work[~ahead & ~behind]), work[behind][1:]]
            total: Values = np.concatenate([work[[job]], *others]).cumsum()
            return total

        ends = self.shop.first_lag + least(self.shop.times.sum(axis=1))
        return np.where(ends > self.encoding.deadline[job], -1, self._last_lags(job, least(first)))


class ByClock(Layout):
    """Each arc knows its job's end, so it holds deadlines exactly where positions only guess."""

    def lay_out(self, order: Indices, most_arcs: int) -> "ByClock":
        """With the finest tick that leaves `most_arcs`."""
        params, shop, n_jobs = self.params, self.shop, self.n_jobs
        first, widest = shop.times[:, 0], int(lag_limits(shop)[-1])
        room = self.run.control.spare() // params.bytes_per_node
        nodes = min(most_arcs // n_jobs, room, params.nodes_per_triple * n_jobs**3) + 1
        self.tick = int(((int(first.sum()) + n_jobs) * (widest + n_jobs) / nodes) ** 0.5) + 1
        longest = max(int(first.sum()), widest, int(np.abs(shop.times).max()))
        self.tick = max(self.tick, longest // params.most_clock_ticks + 1)
        self.tick += not self.run.uses(Rule.EXACT_LAGS)
        self.name, self.steps = (
            f"clock prices {self.tick}",
            (first // self.tick).clip(1).astype(np.int32),
        )

        self.loss = n_jobs * int((first % self.tick).sum()) // 2  # to the bound, by rounding

        ends, self.prices = shop.ends(order)[:, 1], np.empty(n_jobs)
        self.prices[order] = -(ends + np.arange(n_jobs)[::-1] * self.blend.lengths[order])
        dearest = max(-self.prices.min(), self.tick * int(self.steps.sum()) + widest)
        self.ceiling = int(params.price_room * dearest) * max(longest_path(self.steps), n_jobs) + 1
        if self.ceiling >= INFINITE:
            raise TooLarge
        self._price_pairs(self.steps, order, params.pair_unit * self.steps.mean())
        return self

    def network(self) -> LagNetwork:
        shop, steps, tick = self.shop, self.steps, self.tick
        length, excess = int(steps.sum()), int((tick - shop.times[:, 0]).clip(0).sum())
        last_lag = lag_limits(shop)[-1] // tick
        gains = (shop.times[:, 1:] // tick).sum(axis=1)
        spans = self.run.control.array((length, self.n_jobs, 2), np.int32)
        spans[:, :, 1] = -1
        ahead, behind = self.relations.work_around(steps)
        for job in range(self.n_jobs):
            starts = np.arange(ahead[job], length - behind[job] - steps[job] + 1)
            on_time = self._last_lags(job, tick * (starts + steps[job]) - excess)
            spans[starts, job, 1] = on_time.clip(-1, max(last_lag - max(gains[job], 0), -1))
        return LagNetwork(self.run.team, shop, tick, spans, self.ceiling, None, self.pairs, steps)
