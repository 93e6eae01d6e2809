"""The Lagrangian bound: prices for the jobs, found on a grid of jobs and times."""

import math
from abc import ABC, abstractmethod
from dataclasses import replace
from functools import cached_property
from typing import Generic, TypeVar

import numpy as np

from bnb.engine.pipeline import Stages
from bnb.kernels.arrays import Floats, Mask, Sets
from bnb.kernels.lagrangian.network import PathNetwork
from bnb.kernels.lagrangian.r_algorithm import RAlgorithm
from bnb.kernels.lagrangian.subgradient import Relaxation
from bnb.kernels.parallel_setups.families import Families
from bnb.kernels.parallel_setups.grid import Grid, TimeGrid
from bnb.kernels.parallel_setups.network import build_network
from bnb.kernels.parallel_setups.timeline import Timeline
from bnb.kernels.runtime.control import INFINITE
from bnb.kernels.runtime.sets import as_sets
from bnb.solvers.lagrangian import Ascent
from bnb.solvers.parallel_setups import emmons
from bnb.solvers.parallel_setups.encoding import ParallelSetupsEncoding
from bnb.solvers.parallel_setups.guess import guess_prices
from bnb.solvers.parallel_setups.local_search import LocalSearch
from bnb.solvers.parallel_setups.params import Rule
from bnb.solvers.parallel_setups.ticks import choose_ticks, to_ticks
from bnb.solvers.rules import Common
from bnb.solvers.solver import Context

GridT = TypeVar("GridT", bound=Relaxation)


class Pricing(ABC, Generic[GridT]):
    """Once optimised, it has the finest `grid` and the `method` that has priced it."""

    grid: GridT
    method: RAlgorithm

    def __init__(self, local_search: LocalSearch) -> None:
        self.local_search, plan = local_search, local_search.plan
        self.run, self.params = local_search.run, local_search.params
        self.encoding = local_search.encoding
        shop, room = self.encoding.timing, self.run.control.spare()
        self.duration, self.typical_cost = shop.mean_duration(plan), local_search.typical_cost
        # A job is worth no more than it would cost to run it last.
        self.span = int(shop.ends(plan).max()) + int(self.encoding.processing.max() + self.duration)
        self.ticks = choose_ticks(self.encoding, self.params, self.duration, self.span, room)

    @property
    def cells(self) -> int:
        """The size of the finest grid, to which the effort is roughly proportional."""
        n_jobs = self.encoding.shop.n_jobs
        return n_jobs * self.span // self.ticks[-1] if self.ticks else self.params.most_cells

    def optimise(self, warm_prices: Floats | None = None) -> Stages:
        """Raise the bound on each grid in turn. Raises TooLarge if the times overflow a label."""
        params, shop, local_search = self.params, self.encoding.shop, self.local_search
        if warm_prices is None:
            prices = guess_prices(self.encoding, local_search.plan, params)
            ascent = Ascent(self._for_all(prices), params.first_step * local_search.mean_wait)
        else:
            ascent = Ascent(self._for_all(warm_prices), params.warm_step * self.typical_cost)
            self.ticks = self.ticks[-1:]
        for index, tick in enumerate(self.ticks):
            self.grid = self.lay_out(tick)
            ascent = self.run.keep(f"grid {len(self.ticks) - index}", ascent)
            self.method = RAlgorithm(ascent.prices, ascent.step, metric=ascent.metric)
            yield from self._ascend(ascent)
            ascent.metric = None if tick > self.ticks[-1] else ascent.metric  # large to save
            step = params.refined_step * self.typical_cost
            ascent = Ascent(self.method.prices, step, steps=shop.n_jobs // 2)

    def _for_all(self, prices: Floats) -> Floats:
        """The jobs' prices, and any others that the grid needs."""
        return prices

    @abstractmethod
    def lay_out(self, tick: int) -> GridT: ...

    def _narrow(self) -> None:
        """Drop what the best prices so far rule out, if the grid can."""

    def _has_earned_annealing(self, steps: int) -> bool:
        params = self.params
        if not self.encoding.shop.is_weighted:  # its schedules are good from the first
            return (steps // params.stride).bit_count() == 1
        work = steps * self.cells * params.grid_cell_work
        return work > params.cells_per_move * self.local_search.moves

    def _ascend(self, ascent: Ascent) -> Stages:
        run, params, method, n_jobs = self.run, self.params, self.method, self.grid.n_prices
        stride, before = max(params.stride, n_jobs // params.jobs_per_stride_step), -math.inf
        small = self.local_search.small_cost
        easy = params.easy_gap * max(self.grid.n_jobs / params.easy_jobs, 1) * small
        # No relaxation passes the annealer's plan, even if a prune hook has refused it.
        target = min(run.cutoff, self.local_search.cost)
        flat_strides = 0
        while True:
            method.run(self.grid, 1, target)
            run.raise_bound(method.bound)
            run.control.check()
            if ascent.converged:
                return
            ascent.update(method, 1)
            steps, stalled = ascent.steps, False
            if steps % stride == 0:
                # The first steps only learn the shape of the dual, and may gain nothing.
                self._narrow()
                is_flat = steps > n_jobs and method.value - before <= params.stall * small
                before, flat_strides = method.value, flat_strides + 1 if is_flat else 0
                is_far = target - method.value > params.far_gap * easy
                stalled = flat_strides >= (params.far_patience if is_far else 1)
            is_easy = target - method.bound <= easy * run.uses(Common.SHORTCUT)
            is_spent = steps > params.most_steps * (n_jobs + params.stride)
            if is_easy or is_spent or stalled or method.settled:
                ascent.converged = True
                return
            if steps % params.stride == 0 and self._has_earned_annealing(steps):
                yield self.local_search.next_stage()
                target = min(run.cutoff, self.local_search.cost)


class PlainPricing(Pricing[Grid]):
    @cached_property
    def families(self) -> Families | None:
        before = None if self._predecessors is None else as_sets(self._predecessors)
        return find_families(self.run, self.encoding, self.ticks[-1] == 1, before)

    @cached_property
    def _predecessors(self) -> Mask | None:
        run = self.run
        applies = run.uses(Rule.EMMONS) and run.uses(Rule.FAMILY_ORDER)
        suits = self.encoding.shop.is_weighted and emmons.never_idles(self.encoding)
        return emmons.predecessors(self.encoding) if applies and suits else None

    @property
    def bound(self) -> int:
        return self.method.bound

    def network_under(self, limit: int, most_arcs: int) -> tuple[PathNetwork, Floats]:
        prices = self.grid.clip(self.method.prices)
        return self.network_at(prices, limit, most_arcs), prices

    def network_at(
        self, prices: Floats, limit: int, most_arcs: int, known_bound: int = -INFINITE
    ) -> PathNetwork:
        """What cost fixing leaves of the grid. See build_network."""
        rules = self.run.uses(Rule.ARC_SWAP), self.families
        shop = self.encoding.shop
        return build_network(shop, self.grid, prices, limit, most_arcs, *rules, known_bound)

    def lay_out(self, tick: int) -> Grid:
        encoding, shop, team = self.encoding, self.encoding.shop, self.run.team
        barred = None if self.families is None else self.families.never_followed()
        if barred is not None and self._predecessors is not None:
            barred |= emmons.never_followed(self._predecessors)
        ticks = to_ticks(encoding, tick, self.span, barred=barred)
        has_setups = encoding.has_setups or shop.has_initial_setups
        if has_setups or not ticks.length.all() or not self.run.uses(Rule.TIMELINE):
            return TimeGrid(team, ticks, shop.n_jobs, shop.n_machines)
        if not emmons.never_idles(encoding):
            return Timeline(team, ticks, shop.n_machines)
        before, length = self._predecessors, ticks.length.astype(np.int64)
        before = np.zeros_like(ticks.setup, bool) if before is None else before
        ticks = replace(ticks, horizon=int(length.sum()))
        return Timeline(team, ticks, 1, emmons.windows(before, length))

    def _narrow(self) -> None:
        if isinstance(self.grid, Timeline) and self.run.uses(Common.FIXING):
            self.grid.fix(self.method.prices, self.run.cutoff)

    def _has_earned_annealing(self, steps: int) -> bool:
        if isinstance(self.grid, Timeline):
            return self.grid.work > self.params.cells_per_move * self.local_search.moves
        return super()._has_earned_annealing(steps)


def find_families(
    run: Context, encoding: ParallelSetupsEncoding, is_exact: bool, before: Sets | None = None
) -> Families | None:
    families = Families(encoding.shop, is_exact, before) if run.uses(Rule.FAMILY_ORDER) else None
    return families if families is not None and families.has_siblings else None
