"""A constrained schedule from the path bound's program, for when shifts hold few jobs."""

from collections.abc import Generator
from random import Random

from bnb.kernels.heads_tails.column_generation import ColumnGeneration
from bnb.kernels.machines.shop import ConstrainedShop
from bnb.kernels.machines.windows import Windows
from bnb.solvers.constraints.implied import PartialOrder
from bnb.solvers.encoding import Plan, plan_of
from bnb.solvers.heads_tails.shifts import Shifts


class ShiftRounding:
    """Gives a shift to one of the paths most in use, and solves again for the other jobs."""

    def __init__(self, shifts: Shifts, windows: Windows, random: Random) -> None:
        self.shifts, self.windows, self.random, self.data = (
            shifts,
            windows,
            random,
            windows.shop.data,
        )
        self.unplaced, self.counts = shifts.jobs.copy(), shifts.counts
        self.eligible = self.data.eligible.copy()

    def plan(self, order: PartialOrder) -> Generator[int, None, Plan | None]:
        """Yields the work of each step. The plan may be late: the program knows no precedences."""
        program = yield from self.shifts.cover(self.windows, self.unplaced, self.counts)
        while self.unplaced.any():
            if not program.settled:
                return None
            for shift, jobs in self._candidates(program):
                if (rest := (yield from self._give(shift, jobs))) is not None:
                    program = rest
                    break
            else:
                return None
        shop = ConstrainedShop(self.data._replace(eligible=self.eligible))
        return shop.extend(plan_of([]), order.sorted(self.windows.earliest))

    def _candidates(self, program: ColumnGeneration) -> list[tuple[int, list[int]]]:
        params, n_jobs, paths = self.shifts.params, len(self.unplaced), []
        for amount, (token, *jobs) in program.cover():
            if token >= n_jobs and self.counts[token - n_jobs] and jobs:
                noisy = amount * (1 + params.shift_noise * self.random.random())
                paths.append((-noisy, token - n_jobs, list(dict.fromkeys(jobs))))
        return [path[1:] for path in sorted(paths)[: params.shift_tries]]

    def _give(self, shift: int, jobs: list[int]) -> Generator[int, None, ColumnGeneration | None]:
        """The program for the rest, unless that cannot be covered. Nothing changes then."""
        windows, unplaced, counts = self.windows.copy(), self.unplaced.copy(), self.counts.copy()
        _, start, end = self.shifts.rows[shift]
        for job in jobs:
            windows.earliest[job] = start = max(start, windows.earliest[job])
            start += self.data.processing[job]
        for job in reversed(jobs):
            windows.latest[job] = end = min(end, windows.latest[job])
            end -= self.data.processing[job]
        unplaced[jobs] = False
        counts[shift] -= 1
        if not windows.narrow(0, self.shifts.control) or (unplaced.any() and not counts.any()):
            return None
        program = yield from self.shifts.cover(windows, unplaced, counts.clip(not counts.any()))
        if not program.settled:
            return None
        self.windows, self.unplaced, self.counts = windows, unplaced, counts
        self.eligible[:, jobs] = False
        self.eligible[self.shifts.machines[shift][counts[shift]], jobs] = True
        return program
