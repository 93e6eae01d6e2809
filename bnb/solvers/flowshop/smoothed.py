"""The smoothed dual of the lag network G1. A row is a position, and its clock is the lag.

Its trend is the worth of a unit of lag before each position, as in lag_bound.pyx. That tells which
jobs suit a position. It also pays for what rounding takes off each job, so that prices found on a
coarse clock hold on the exact one.
"""

import numpy as np

from bnb.kernels.arrays import Floats, Indices
from bnb.kernels.flowshop.guided_tree import GuidedTree
from bnb.kernels.flowshop.lag_bound import lag_bound
from bnb.kernels.flowshop.shop import Relations, Shop
from bnb.kernels.search.tree import Tree
from bnb.kernels.smoothed.band import Band
from bnb.kernels.smoothed.layout import TO_SINK, WIDEST_BLOCK, Arcs, Blocks, Rows
from bnb.solvers.flowshop.blend import PARTS, Blend
from bnb.solvers.flowshop.params import Params
from bnb.solvers.flowshop.positional import positional_start
from bnb.solvers.smoothing.dual import Cooling, SmoothedDual, moving_mean
from bnb.solvers.solver import Context

BYTES_PER_PAIR = 48  # of a position and a job
LAST_CLOCK = 2**28  # ticks, so that their sums fit in 32 bits


class SmoothedLags(SmoothedDual):
    paths = 1

    def __init__(self, run: Context, tuning: Params, shop: Shop, blend: Blend, order: Indices):
        self.tuning, self.shop, n_jobs = tuning, shop, shop.n_jobs
        worth = (1 - blend.share / PARTS) * np.arange(n_jobs, -1, -1.0)
        temperature = tuning.first_temperature * n_jobs * blend.typical_time
        start = Cooling(blend.prices(shop), worth, temperature)
        self._lags = np.append(0, np.diff(shop.ends(order))[:, 0]) * 1.0  # the band's middle
        is_far = run.cutoff - blend.bound > tuning.positional_gap * n_jobs * blend.typical_time
        if is_far and n_jobs > tuning.large and (better := positional_start(shop, run.control)):
            temperature = tuning.positional_temperature * n_jobs * blend.typical_time
            start, self._lags = Cooling(better.prices, better.worth, temperature), better.lags
        super().__init__(run, start, blend.typical_time, BYTES_PER_PAIR * n_jobs**2)
        self.demands = np.stack(
            [np.ones(n_jobs), shop.times[:, 1:].sum(axis=1) / self.typical_time]
        )
        self._used = np.zeros((n_jobs, n_jobs), np.bool_)

    def _lay_out(self) -> tuple[Rows, Blocks, Arcs]:
        tuning, n_jobs, worth = self.tuning, self.shop.n_jobs, self.state.trend
        (first, drift, second), typical = self.shop.times.T, self.typical_time
        finest, coarsest = (typical / ticks for ticks in tuning.band_ticks)
        wanted = np.clip(self.state.temperature / tuning.ticks_per_temperature, finest, coarsest)
        self.tick = tick = max(int(wanted), 1)

        def with_worth(cost: Floats, drift: Floats, second: Floats) -> Floats:
            for by_position, by_job in (worth[:-1], drift), (1 + worth[1:], second):
                self.run.control.check()
                cost = cost + by_position[:, None] * by_job
            self.run.control.check()
            return cost

        cost = np.arange(n_jobs, 0, -1.0)[:, None] * first
        excess = with_worth(cost + self.state.prices, drift, second)
        excess -= (least := excess.min(axis=1))[:, None]
        slack = tuning.open_slack[0] * self.state.temperature + tuning.open_slack[1] * typical
        is_open = np.pad(self._used | (excess <= excess.min(axis=0) + slack), (0, 1))
        is_open[n_jobs, n_jobs] = True
        self.run.control.check()

        # A row must reach as far as the jobs on either side of it can move the lag.
        longest = np.where(is_open[:-1, :-1], np.maximum(abs(drift), second), 0).max(axis=1)
        reach = np.maximum(np.append(longest, 0), np.append(0, longest)) * tuning.band_reach
        reach = reach.clip(max=tuning.most_band_reach * tick)
        middle = moving_mean(self._lags, tuning.lag_smoothing)
        low = np.append(((middle - reach) // tick).clip(0, LAST_CLOCK), 0).astype(np.int32)
        high = low + np.append(2 * reach // tick // WIDEST_BLOCK + 1, 0) * WIDEST_BLOCK - 1
        low[0] = high[0] = high[-1] = 0
        offset = np.append(least[::-1].cumsum()[::-1], 0) + (1 + worth) * low[:-1] * tick
        rows = Rows(low, high.astype(np.int32), np.append(offset, 0), source=0)
        widths = np.full(n_jobs + 1, WIDEST_BLOCK, np.int32)
        row, clock, width = (each[::-1].copy() for each in rows.cut_up(widths))

        drifts, seconds = self._in_ticks()
        cost = np.pad(with_worth(cost, drift - tick * drifts, second - tick * seconds), (0, 1))
        head = np.arange(1, n_jobs + 2, dtype=np.int32)[:, None]
        step = np.append(drifts + seconds, TO_SINK).astype(np.int32)
        floor = np.append(seconds, 0).astype(np.int32)
        head, step = np.broadcast_to(head, cost.shape), np.broadcast_to(step, cost.shape)
        return rows, Blocks(row, clock, width, row), Arcs(head, step, cost, floor, is_open)

    def _in_ticks(self) -> Floats:
        """Each job's drift and second time, rounded to nearest."""
        ticks: Floats = np.rint(self.shop.times.T[1:] / self.tick).clip(-LAST_CLOCK, LAST_CLOCK)
        return ticks

    def _find_usage(self, band: Band) -> Floats:
        by_row = np.zeros((self.shop.n_jobs + 1,) * 2, np.float32)
        band.slope(self.state.prices, by_row)
        return by_row[:, :-1].astype(np.float64)

    def _learn(self, band: Band, usage: Floats) -> None:
        """The worth of lag is the slope of a row's labels, where the flow is."""
        state, tuning, cells = self.state, self.tuning, band.cells()
        flow = np.where(np.isfinite(cells.label), cells.flow, 0)
        lag = cells.clock.astype(np.float64) * self.tick

        def mean(values: Floats) -> Floats:
            total = np.bincount(cells.row, flow)[:-1]
            return np.bincount(cells.row, flow * values)[:-1] / np.maximum(total, 1e-20)

        self._lags = mean(lag)
        self.run.control.check()
        lag -= np.append(self._lags, 0)[cells.row]
        label = np.where(flow > 0, cells.label - band.rows.offset[cells.row], 0)
        spread = mean(lag * lag)
        error = (mean(lag * label) - (1 + state.trend) * spread) / (spread + 0.01 * self.tick**2)
        error[0] = error[1]  # the source has one lag
        worth = state.trend + moving_mean(error, tuning.worth_smoothing)
        worth = np.append(worth[:-1].clip(0, np.arange(self.shop.n_jobs, 0, -1)), 0)

        # The prices have so far made up for any error in what rounding is worth.
        change = np.einsum("k,kj->j", worth - state.trend, usage) / (usage.sum(axis=0) + 1e-20)
        rounding = self.shop.times[:, 1:].sum(axis=1) - self.tick * self._in_ticks().sum(axis=0)
        state.prices, state.trend = state.prices - change * rounding, worth
        self._used = usage[:-1] > tuning.least_use

    def _bound(self) -> int:
        assert self._band is not None
        tick = max(int(self.typical_time / self.tuning.bound_ticks), 1)
        lags = (self._band.rows.high[:-1] + 1.0) * self.tick
        cells = (lags // tick).clip(1, self.tuning.most_bound_cells).astype(np.int64)
        cells[0] = cells[1]
        state, control = self.state, self.run.control
        return lag_bound(self.shop, control, state.prices, state.trend, tick, cells)

    def _tree(self, band: Band, usage: Floats) -> Tree:
        cells, worth = band.cells(), self.state.trend
        rest = cells.label - (1 + np.append(worth, 0)[cells.row]) * cells.clock * self.tick
        rest = np.nan_to_num(rest - band.rows.offset[cells.row], posinf=1e30)
        rest -= np.minimum.reduceat(rest, np.flatnonzero(np.diff(cells.row, prepend=-1)))[cells.row]
        guide = self._guide(band.rows, rest.clip(max=len(worth) ** 2 * self.typical_time), usage, 0)
        relations = Relations(self.shop, self.run.control, False, False, 0, 0)
        return GuidedTree(relations, guide, worth, self.tick)
