"""A plan is the one order of the jobs on both machines."""

import numpy as np

from bnb.kernels.arrays import Values
from bnb.kernels.flowshop.shop import Shop
from bnb.kernels.runtime.control import INFINITE
from bnb.problems.flowshop import Flowshop
from bnb.problems.schedule import Timetable
from bnb.solvers.constraints.implied import PartialOrder, deadlines
from bnb.solvers.encoding import (
    NO_DEMANDS,
    Demands,
    Encoding,
    Plan,
    TimeScale,
    common_divisor,
    in_series,
    plan_of,
)


class FlowshopEncoding(Encoding[Flowshop]):
    """With constraints, it has their `order`, and each job's `deadline` as that implies it."""

    def __init__(self, instance: Flowshop, demands: Demands = NO_DEMANDS) -> None:
        super().__init__(instance, demands)
        first = instance.s1 + instance.p1
        times = first, instance.s2 - first, instance.p2
        self._lengths = np.stack([instance.p1, instance.p2], axis=1)
        if instance._constraints.in_force:
            self._take_constraints(np.stack(times, axis=1))
        else:
            self.scale = TimeScale(common_divisor(*times))
            self.shop = Shop(np.stack(times, axis=1) // self.scale.divisor)

    def _take_constraints(self, times: Values) -> None:
        constraints, (first, drift, second) = self.instance._constraints, times.T
        early, late = constraints.available or (0, 0)
        # Beyond these limits, one machine's head start makes no difference to machine 1's ends.
        lag = max(min(late - early, int(first.sum())), -int(drift.max(initial=0)))
        # Networks have no negative lags, so machine 1's clock is set forward by as much.
        shift, origin = max(-lag, 0), max(late - max(lag, 0), early) + min(lag, 0)
        drift -= shift
        second += shift
        divisor = common_divisor(first, drift, second, np.array([lag + shift]))
        self.scale = TimeScale(divisor, origin, len(times) * origin)
        times //= divisor
        first_lag, self.order = (lag + shift) // divisor, PartialOrder(constraints)
        horizon = first_lag + int((first + drift.clip(0) + second).sum())
        given = deadlines(constraints, self.scale, horizon)
        self.deadline = self.order.latest(given, times.sum(axis=1))
        self.shop = Shop(
            times,
            first_lag,
            self.deadline if (given < INFINITE).any() else None,
            *((self.order.ancestors, self.order.descendants) if len(self.order.pairs) else ()),
        )

    def timetable(self, plan: Plan) -> Timetable:
        ends = self.scale.true_times(self.shop.ends(plan[:, 0]))
        if available := self.instance.available:
            ends[:, 0] += available[0] - self.scale.origin
        return in_series(plan, ends - self._lengths.take(plan[:, 0], axis=0), ends)

    def cost(self, plan: Plan) -> int:
        return self.shop.cost(plan[:, 0])

    def plan(self, table: Timetable) -> Plan:
        # Machine 0 can always be brought into machine 1's order without delaying it.
        return plan_of(table.job[table.machine == 1])
