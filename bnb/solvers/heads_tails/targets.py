"""Refutes targets under constraints: by windows, bounds and weights, and then by shaving."""

from collections.abc import Generator, Iterator

import numpy as np

from bnb.kernels.arrays import Values
from bnb.kernels.heads_tails.jobs import Jobs
from bnb.kernels.machines.windows import Windows
from bnb.kernels.runtime.control import INFINITE
from bnb.solvers.heads_tails.bounds import opening_bounds
from bnb.solvers.heads_tails.params import Params, Rule
from bnb.solvers.heads_tails.shifts import Shifts
from bnb.solvers.rules import Common
from bnb.solvers.solver import Context

Test = Generator[int, None, bool]
"""Yields the work of each step. Returns whether a schedule may exist within some windows."""


class Target:
    """Every schedule that costs at most `time` keeps to `windows`. No exchange is involved."""

    def __init__(self, run: Context, params: Params, wider: Windows, time: int) -> None:
        self.run, self.params, self.time, self.data = run, params, time, wider.shop.data
        assert self.data.delivery is not None
        latest = np.minimum(wider.latest, time - self.data.delivery * (time < INFINITE))
        self.windows = Windows(wider.shop, wider.earliest, latest)
        self.weights: Values | None = None  # by job: the last to refute any windows
        self.is_refuted, self.narrowings = not self.windows.narrow(0, run.control), 0
        self._steps = self._refute()

    def attempt(self, work: int) -> bool:
        """Go on from where the last attempt ended. Returns whether the target is refuted."""
        while work > 0 and not self.is_refuted:
            work -= next(self._steps, INFINITE)
            self.run.control.check()
        return self.is_refuted

    def _refute(self) -> Iterator[int]:
        holds = self._passes_bounds() and (yield from self._test(self.windows))
        self.narrowings += 1
        if holds and self.run.uses(Rule.SHAVING):
            holds = yield from self._shave()
        self.is_refuted = not holds

    def _passes_bounds(self) -> bool:
        """The bounds for identical machines, with jobs that stand for the time that they lose."""
        members, release, length, deadline = self.windows.on_identical_machines()
        if not (len(members) and self.run.uses(Rule.BOUNDS)):
            return True
        end = int(deadline.max())
        jobs = Jobs(self.windows.shop.n_machines, release, length, end - deadline)
        return all(bound <= end for bound in opening_bounds(jobs, self.params, self.run.control))

    def _shave(self) -> Test:
        """Cut off any end of a window to which its job cannot be held, ever smaller in turn."""
        jobs = np.argsort(-self.data.processing, kind="stable")
        jobs, parts = jobs[self.windows.latest[jobs] < INFINITE], 2
        while parts <= self.params.most_parts:
            narrowings = self.narrowings
            for job in jobs:
                for is_late in False, True:
                    while (yield from self._cut_off(job, is_late, parts)):
                        self.narrowings += 1
                        if not (yield from self._test(self.windows)):
                            return False
            parts = parts * 2 if self.narrowings == narrowings else parts
        return True

    def _cut_off(self, job: int, is_late: bool, parts: int) -> Generator[int, None, bool]:
        earliest, latest = self.windows.earliest, self.windows.latest
        slack = latest[job] - earliest[job] - self.data.processing[job]
        if slack < parts:
            return False
        trial, end = self.windows.copy(), slack // parts
        if is_late:
            trial.earliest[job] += slack - end
        else:
            trial.latest[job] -= slack - end
        if (yield from self._test(trial)):
            return False
        if is_late:
            latest[job] -= end + 1
        else:
            earliest[job] += end + 1
        return True

    def _test(self, windows: Windows) -> Test:
        run, params, count = self.run, self.params, len(windows.latest)
        work = params.energy_work * run.uses(Common.WINDOWS)
        if not windows.narrow(work, run.control):
            return False
        yield (
            params.test_work
            + params.test_job_work * count
            + min(work, params.energy_passes * count**3)
        )
        if not run.uses(Rule.WEIGHTS):
            return True
        if not (shifts := Shifts(windows, params, run.control)).can_weigh:
            return True
        program = yield from shifts.cover(windows, shifts.jobs, shifts.counts)
        if not program.settled:
            self.weights = program.weights[:count]
        return program.settled
