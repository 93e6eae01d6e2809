"""The Lagrangian bound: prices for the jobs, found on a grid of jobs and times."""

import numpy as np

from bnb.kernels.lagrangian.r_algorithm import RAlgorithm
from bnb.kernels.parallel_setups.grid import TimeGrid
from bnb.kernels.parallel_setups.shop import Shop
from bnb.problems.parallel_setups.guess import guess_prices
from bnb.problems.parallel_setups.instance import ParallelSetups
from bnb.problems.parallel_setups.local_search import LocalSearch
from bnb.problems.parallel_setups.ticks import MAX_CELLS, choose_units, common_divisor, to_ticks
from bnb.problems.run import PlanRun

BYTES_PER_CELL = 128  # the grid's labels, and the builder's beside them
STRIDE = 20  # steps between looks at the progress, and before the first pause to anneal
MAX_CEILING = 2**58

# In average turns of a job on its machine:
EASY_GAP = 1.2  # or that for each 60 jobs: searching then costs less than pricing on
STALL = 0.1  # a stride that gains no more is the last


class Pricing:
    """Grids and networks count time from the first release, so costs here count from `offset`."""

    def __init__(
        self, run: PlanRun, instance: ParallelSetups, shop: Shop, local_search: LocalSearch
    ) -> None:
        self.run, self.instance, self.shop, self.local_search = run, instance, shop, local_search
        self.origin = int(instance.release.min())
        self.offset = instance.n_jobs * self.origin
        self.grain = common_divisor(instance)
        self.turn = shop.mean_duration(local_search.plan)
        # A job is worth no more than it would cost to run it last.
        self.span = int(shop.ends(local_search.plan).max()) - self.origin
        self.span += int(instance.processing.max() + self.turn)
        self.max_steps = 6 * (instance.n_jobs + STRIDE)
        room = run.control.spare() // BYTES_PER_CELL
        self.units = choose_units(instance, self.grain, self.turn, self.span, room)

    @property
    def cells(self) -> int:
        """The size of the finest grid, to which the effort is roughly proportional."""
        return self.shop.n_jobs * self.span // self.units[-1] if self.units else MAX_CELLS

    @property
    def cutoff(self) -> int:
        """Every cost is a multiple of the grain, so a better schedule is below this."""
        return self.run.cutoff - self.offset - self.grain + 1

    def is_proved(self, bound: int) -> bool:
        return self.run.lower_bound >= bound + self.offset

    def raise_bound(self, bound: int) -> None:
        self.run.raise_bound(self.offset + bound + -bound % self.grain)

    def climb(self) -> tuple[TimeGrid, RAlgorithm]:
        """Raise the bound on each grid in turn. Returns the finest, and the ascent on it."""
        run, shop = self.run, self.shop
        with run.phase("prices"):
            ascent, steps = self._recall()
            units = self.units[-1:] if steps else self.units
            for unit in units:
                ticks = to_ticks(self.instance, unit, self.span)
                if ticks.ceiling * shop.n_machines > MAX_CEILING:
                    raise MemoryError("the times are too large for a grid's labels")
                grid = TimeGrid(run.team, ticks, shop.n_jobs, shop.n_machines)
                if unit != units[0]:
                    ascent, steps = RAlgorithm(ascent.prices, self.turn / 2), shop.n_jobs // 2
                self._ascend(grid, ascent, steps)
            run.notes["steps"] = np.array([self.max_steps, ascent.step])  # a resumed run moves on
        return grid, ascent

    def _ascend(self, grid: TimeGrid, ascent: RAlgorithm, steps: int) -> None:
        run, n_jobs = self.run, self.shop.n_jobs
        stride = max(STRIDE, n_jobs // 4)
        # No relaxation passes the annealer's plan, even if a prune hook has refused it.
        before, target = -np.inf, min(run.cutoff, self.local_search.cost) - self.offset
        easy = EASY_GAP * max(n_jobs / 60, 1) * self.turn if run.uses("shortcuts") else 0
        while True:
            ascent.run(grid, 1, target)
            self.raise_bound(ascent.bound)
            run.check()
            steps += 1
            run.notes["prices"], run.notes["steps"] = ascent.prices, np.array([steps, ascent.step])
            if target - ascent.bound <= easy or ascent.settled or steps > self.max_steps:
                return
            if steps % stride == 0:
                # The first steps only learn the shape of the dual, and may gain nothing.
                if steps > n_jobs and ascent.value - before <= STALL * self.turn:
                    return
                before = ascent.value
            if steps % STRIDE == 0 and (steps // STRIDE).bit_count() == 1:
                self.local_search.improve()
                target = min(run.cutoff, self.local_search.cost) - self.offset

    def _recall(self) -> tuple[RAlgorithm, int]:
        """An earlier run's ascent and its number of steps, or else a fresh one."""
        prices, progress = (self.run.notes.get(name, np.zeros(0)) for name in ("prices", "steps"))
        if prices.shape == (self.shop.n_jobs,) and progress.shape == (2,):
            return RAlgorithm(prices, min(progress[1], self.turn)), int(progress[0])
        schedule = self.run.solver.schedule(self.local_search.plan)
        return RAlgorithm(guess_prices(self.instance, schedule), self.local_search.scale * 0.7), 0
