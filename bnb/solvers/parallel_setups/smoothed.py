"""The smoothed dual of the path relaxation. A row is a job, and its clock is the job's start.

Its trend is by tick: what the way on from a machine that is free then costs, prices included. That
tells which times suit a job. Times are rounded down as on the grid, for which the prices are meant.
"""

import numpy as np

from bnb.kernels.arrays import Floats, Values
from bnb.kernels.lagrangian.subgradient import Subgradient
from bnb.kernels.parallel_setups.families import Families
from bnb.kernels.parallel_setups.grid import TimeGrid
from bnb.kernels.parallel_setups.guided_tree import GuidedTree
from bnb.kernels.parallel_setups.path_bound import path_bound
from bnb.kernels.runtime.control import TooLarge
from bnb.kernels.search.tree import Tree
from bnb.kernels.smoothed.band import Band
from bnb.kernels.smoothed.layout import NOWHERE, TO_SINK, WIDEST_BLOCK, Arcs, Blocks, Cells, Rows
from bnb.solvers.parallel_setups.fluid import typical_setups, worth_of_time
from bnb.solvers.parallel_setups.local_search import LocalSearch
from bnb.solvers.parallel_setups.ticks import count_items, in_ticks, to_ticks
from bnb.solvers.smoothing.dual import Cooling, SmoothedDual, moving_mean

STAGE = 16  # ticks
BYTES_PER_PAIR = 32  # of jobs
BYTES_PER_STAGE = 80  # and job


class SmoothedPaths(SmoothedDual):
    def __init__(self, local_search: LocalSearch, families: Families | None) -> None:
        self.encoding = encoding = local_search.encoding
        self.tuning = tuning = local_search.params
        shop, plan = encoding.shop, local_search.best()
        n_jobs, self.paths, duration = shop.n_jobs, shop.n_machines, shop.mean_duration(plan)
        self.span = int(shop.ends(plan).max() + encoding.processing.max() + duration)
        coarse = n_jobs * self.span // tuning.most_smoothed_cells + 1
        self.tick = tick = max(int(duration / tuning.smoothed_ticks), coarse)
        if tick > 1 and tick * tuning.fewest_ticks > duration:
            raise TooLarge("the times are too far apart for a band")
        self.horizon = self.span // tick // STAGE * STAGE + STAGE
        memory = n_jobs * (BYTES_PER_PAIR * n_jobs + BYTES_PER_STAGE * self.horizon // STAGE)

        self.margins = typical_setups(encoding, plan) / 2  # of a job, on either side
        lengths = np.maximum(encoding.processing + 2 * self.margins, tick / 2)
        times = np.arange(self.horizon + 1.0) * tick
        middles = encoding.release + lengths / 2  # a job's work arrives as one machine can do it
        worth = worth_of_time(middles, lengths, self.paths, times.clip(middles.min()))
        worth = moving_mean(worth, int(duration / tick)) * tick
        temperature = tuning.first_temperature * duration
        start = Cooling(np.zeros(n_jobs), worth.cumsum() - worth.sum(), temperature)
        super().__init__(local_search.run, start, duration, memory)

        self.run.control.check()
        rounded = in_ticks(encoding, tick)[:3]
        self.release, self.length, self.setup = (
            each.clip(max=self.horizon).astype(np.int32) for each in rounded
        )
        if families is not None:
            self.setup[families.never_followed()] = self.horizon
        self.demands = lengths[None] / duration
        # Each job's first and last start that has had any flow.
        self._used = np.full(n_jobs, self.horizon), np.zeros(n_jobs, np.int64)
        if not self.state.steps:
            choice = tuning.first_entropy * temperature
            self.state.prices = choice - self._costs()[1].min(axis=1)

    def _trend_at(self, ticks: Values) -> Floats:
        return self.state.trend.take(ticks, mode="clip")

    def _costs(self) -> tuple[Values, Floats]:
        """By job and stage: a start, and what the end and the machine's time then cost."""
        start: Values = np.maximum(np.arange(0, self.horizon, STAGE), self.release[:, None])
        end = start + self.length[:, None]
        margin = np.rint(self.margins / self.tick).clip(max=self.horizon).astype(np.int32)[:, None]
        cost = end * float(self.tick) + self._trend_at(end + margin)
        self.run.control.check()
        return start, cost - self._trend_at(start - margin)

    def _windows(self) -> tuple[Values, Values]:
        """Each job's first and last start. They take in any time at which its price would pay."""
        tuning, (start, cost) = self.tuning, self._costs()
        self.run.control.check()
        cost += self.state.prices[:, None]
        least = cost.min(axis=1)
        slack = tuning.open_slack[0] * self.state.temperature
        slack += tuning.open_slack[1] * self.typical_time
        suits = cost <= np.maximum(least, np.median(least))[:, None] + slack
        low = np.minimum(np.where(suits, start, self.horizon).min(axis=1), self._used[0] - STAGE)
        high = np.maximum(np.where(suits, start, 0).max(axis=1), self._used[1] + STAGE)
        return (low - STAGE).clip(self.release), (high + STAGE).clip(max=self.horizon)

    def _lay_out(self) -> tuple[Rows, Blocks, Arcs]:
        n_jobs, (low, high) = len(self.length), self._windows()
        offset = np.append(low * self.tick + self._trend_at(low + self.length), self.state.trend[0])
        ends = (np.pad(each, (0, 2)).astype(np.int32) for each in (low, high))
        rows = Rows(next(ends), next(ends), np.append(offset, 0), source=n_jobs)
        self.run.control.check()

        # Here every step takes a tick. A block is no wider than its shortest, so it needs only
        # blocks that end later.
        step = np.pad(np.maximum(self.length[:, None] + self.setup, 1), (0, 1))
        np.fill_diagonal(step, NOWHERE)
        step[:, n_jobs] = TO_SINK
        row, clock, width = rows.cut_up(step[:, :n_jobs].min(axis=1).clip(1, WIDEST_BLOCK))
        order = np.lexsort((-clock - width, row == n_jobs))
        stage = ((clock + np.append(self.length, 0)[row]) // STAGE).astype(np.int32)
        blocks = Blocks(row[order], clock[order], width[order], stage[order])
        self.run.control.check()

        # A machine may wait a little for any job, and for as long as it takes for the next few.
        earlier = np.searchsorted(np.sort(low), low) - self.tuning.awaited_jobs - self.paths
        opens = np.where(earlier > 0, np.sort(low)[earlier.clip(0)], 0)
        opens = opens - 2 * STAGE - self.typical_time / self.tick
        ticks = np.arange(stage.max() + 1)[:, None] * STAGE
        is_open = np.pad((opens <= ticks) & (ticks <= high), ((0, 0), (0, 1)), constant_values=True)
        head = np.broadcast_to(np.delete(np.arange(n_jobs + 2, dtype=np.int32), n_jobs), step.shape)
        cost = np.broadcast_to(np.append(self.length * float(self.tick), 0), step.shape)
        floor = np.append(self.release, 0).astype(np.int32)
        return rows, blocks, Arcs(head, step, cost, floor, is_open)

    def _cells(self, band: Band) -> Cells:
        """The jobs' cells. A label is what follows the job."""
        row, clock, label, flow = band.cells()
        self.run.control.check()
        label = np.nan_to_num(label - clock * float(self.tick), posinf=0)
        return Cells(row[:-2], clock[:-2], label[:-2], flow[:-2])

    def _find_usage(self, band: Band) -> Floats:
        if self._usage is None:
            band.slope(self.state.prices)
        cells, n_jobs, stages = self._cells(band), len(self.length), self.horizon // STAGE + 1
        usage = np.bincount(cells.clock // STAGE * n_jobs + cells.row, cells.flow, stages * n_jobs)
        return usage.reshape(stages, n_jobs).astype(np.float64)

    def _learn(self, band: Band, usage: Floats) -> None:
        state, cells, reach = self.state, self._cells(band), int(self.typical_time / self.tick)
        end = cells.clock + self.length[cells.row]
        flow = np.bincount(end // STAGE, cells.flow)
        if (busy := flow > self.tuning.least_use).sum() > 1:
            when = np.bincount(end // STAGE, cells.flow * end)[busy] / flow[busy]
            onward = np.bincount(end // STAGE, cells.flow * cells.label)[busy] / flow[busy]
            ticks, slopes = np.arange(self.horizon), np.diff(onward) / np.diff(when)
            worth = np.append(slopes, 0)[np.searchsorted(when[1:], ticks)]
            worth = moving_mean(moving_mean(worth, reach), reach).clip(0)
            state.trend = (state.trend + np.append(0, worth.cumsum()) - worth.sum()) / 2
        self.run.control.check()
        used = usage >= self.tuning.least_use * usage.max(axis=0) + 1e-30
        starts = np.arange(len(usage))[:, None] * STAGE
        self._used = np.where(used, starts, self.horizon).min(axis=0), (used * starts).max(axis=0)

    def _bound(self) -> int:
        run, tick, prices = self.run, self.tick, self.state.prices
        instant = np.flatnonzero(self.length == 0)
        if np.count_nonzero(self.setup[np.ix_(instant, instant)] == 0) == len(instant):
            times = self.release, self.length, self.setup, self.horizon
            return tick * path_bound(run.control, *times, prices / tick, self.paths)
        # Some jobs can follow each other in no time, which only the grid allows for.
        if count_items(self.encoding, tick) > self.tuning.most_items:
            raise TooLarge("too many jobs take no time")
        grid = TimeGrid(run.team, to_ticks(self.encoding, tick, self.span), len(prices), self.paths)
        (method := Subgradient(prices)).run(grid, 1, run.cutoff)
        return method.bound

    def _tree(self, band: Band, usage: Floats) -> Tree:
        cells = self._cells(band)
        rest = cells.label - self._trend_at(cells.clock + self.length[cells.row])
        guide = self._guide(band.rows, rest, usage, self.tuning.guide_lead)
        return GuidedTree(self.encoding.shop, guide, self.state.trend, self.tick, STAGE)
