"""A plan is machine 0's order. Machine 1 follows by the slot rule."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from bnb.kernels.arrays import Indices
from bnb.kernels.schedules.sorting import stable_order
from bnb.kernels.unit_delay.shop import Shop, root_bound
from bnb.kernels.unit_delay.timetable import second_starts
from bnb.problems.schedule import Timetable
from bnb.problems.unit_delay import UnitDelay
from bnb.solvers.encoding import Encoding, Plan, in_series, plan_of


class UnitDelayEncoding(Encoding[UnitDelay]):
    @cached_property
    def longest_first(self) -> Indices:
        return stable_order(-self.instance.delay)

    @cached_property
    def root_bound(self) -> int:
        return root_bound(self.instance.delay[self.longest_first])

    def shop(self, target: int, ties: NDArray[np.integer] | None = None) -> Shop:
        """The jobs as they must fit to end by `target`. Equal delays go by `ties`, or by index."""
        delay, jobs = self.instance.delay, self.longest_first
        if ties is not None:
            jobs = stable_order(-delay, ties)
        return Shop(delay, jobs, target - len(jobs))

    def timetable(self, plan: Plan) -> Timetable:
        starts = np.empty((len(plan), 2), np.int64)
        starts[:, 0] = np.arange(len(plan))
        starts[:, 1] = second_starts(self.instance.delay[plan[:, 0]])
        return in_series(plan, starts, starts + 1)

    def cost(self, plan: Plan) -> int:
        # The k-th arrival from the end is followed by k units of work.
        counts = np.arange(1, len(plan) + 1)
        arrivals = np.sort(self.instance.delay[plan[:, 0]] + counts)
        return int((arrivals + counts[::-1]).max())

    def plan(self, table: Timetable) -> Plan:
        return plan_of(table.job[table.machine == 0])
