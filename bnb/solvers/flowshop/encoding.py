"""A plan is the one order of the jobs on both machines."""

import numpy as np

from bnb.kernels.flowshop.shop import Shop
from bnb.problems.flowshop import Flowshop
from bnb.problems.schedule import Timetable
from bnb.solvers.encoding import Encoding, Plan, TimeScale, common_divisor, in_series, plan_of


class FlowshopEncoding(Encoding[Flowshop]):
    def __init__(self, instance: Flowshop) -> None:
        super().__init__(instance)
        first = instance.s1 + instance.p1
        times = first, instance.s2 - first, instance.p2
        self.scale = TimeScale(common_divisor(*times))
        self.shop = Shop(np.stack(times, axis=1) // self.scale.divisor)
        self._lengths = np.stack([instance.p1, instance.p2], axis=1)

    def timetable(self, plan: Plan) -> Timetable:
        ends = self.scale.true_times(self.shop.ends(plan[:, 0]))
        return in_series(plan, ends - self._lengths.take(plan[:, 0], axis=0), ends)

    def cost(self, plan: Plan) -> int:
        return self.shop.cost(plan[:, 0])

    def plan(self, table: Timetable) -> Plan:
        # Machine 0 can always be brought into machine 1's order without delaying it.
        return plan_of(table.job[table.machine == 1])
