"""A plan lists the jobs with their machines, and each starts as early as it can."""

import math

from bnb.kernels.heads_tails.jobs import Jobs
from bnb.problems.heads_tails import HeadsTails
from bnb.problems.schedule import Timetable
from bnb.solvers.constraints.machines import ParallelEncoding, starting_times
from bnb.solvers.encoding import NO_DEMANDS, Demands, Plan, TimeScale, common_divisor, in_parallel


class HeadsTailsEncoding(ParallelEncoding[HeadsTails]):
    """`jobs` knows nothing of constraints. `timing` is the same, but may keep spare machines."""

    def __init__(self, instance: HeadsTails, demands: Demands = NO_DEMANDS) -> None:
        super().__init__(instance, demands)
        times = [instance.release, instance.processing, instance.delivery]
        if (divisor := common_divisor(*times)) > 1:
            divisor = math.gcd(divisor, *starting_times(instance._constraints, 0).tolist())
        self.scale = TimeScale(divisor)
        release, processing, delivery = (column // divisor for column in times)
        self.timing = self.jobs = Jobs(instance.machines, release, processing, delivery)
        if demands.numbered:
            self.number_machines()
        self.constrain(release, processing, delivery=delivery)

    def number_machines(self) -> None:
        super().number_machines()
        jobs = self.jobs
        self.timing = Jobs(
            self.instance.machines, jobs.release, jobs.processing, jobs.delivery, True
        )

    def timetable(self, plan: Plan) -> Timetable:
        if self.constrained is not None:
            return self.timetable_of(plan, self.constrained.ends(plan))
        ends = self.scale.true_times(self.timing.ends(plan))
        return in_parallel(plan, ends, self.instance.processing)

    def cost(self, plan: Plan) -> int:
        return (self.constrained or self.timing).cost(plan)

    def canonical(self, plan: Plan) -> Plan:
        if self.constrained is not None:
            return self.constrained.in_turns(plan)
        return self.timing.canonical(plan)
