"""A plan lists the jobs with their machines, and each starts as early as it can."""

import math

from bnb.kernels.heads_tails.jobs import Jobs
from bnb.problems.heads_tails import HeadsTails
from bnb.problems.schedule import Timetable
from bnb.solvers.constraints.machines import ParallelEncoding, starting_times
from bnb.solvers.encoding import Plan, TimeScale, common_divisor, in_parallel


class HeadsTailsEncoding(ParallelEncoding[HeadsTails]):
    """`jobs` knows nothing of constraints."""

    def __init__(self, instance: HeadsTails) -> None:
        super().__init__(instance)
        times = [instance.release, instance.processing, instance.delivery]
        if (divisor := common_divisor(*times)) > 1:
            divisor = math.gcd(divisor, *starting_times(instance._constraints, 0).tolist())
        self.scale = TimeScale(divisor)
        release, processing, delivery = (column // divisor for column in times)
        self.jobs = Jobs(instance.machines, release, processing, delivery)
        self.constrain(release, processing, None, delivery)

    def timetable(self, plan: Plan) -> Timetable:
        if self.constrained is not None:
            return self.timetable_of(plan, self.constrained.ends(plan))
        ends = self.scale.true_times(self.jobs.ends(plan))
        return in_parallel(plan, ends, self.instance.processing)

    def cost(self, plan: Plan) -> int:
        return (self.constrained or self.jobs).cost(plan)

    def canonical(self, plan: Plan) -> Plan:
        if self.constrained is not None:
            return self.constrained.in_turns(plan)
        return self.jobs.canonical(plan)
