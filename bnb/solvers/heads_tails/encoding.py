"""A plan lists the jobs with their machines, and each starts as early as it can."""

from bnb.kernels.heads_tails.jobs import Jobs
from bnb.problems.heads_tails import HeadsTails
from bnb.problems.schedule import Timetable
from bnb.solvers.encoding import Encoding, Plan, TimeScale, common_divisor, in_parallel


class HeadsTailsEncoding(Encoding[HeadsTails]):
    def __init__(self, instance: HeadsTails) -> None:
        super().__init__(instance)
        times = instance.release, instance.processing, instance.delivery
        self.scale = TimeScale(common_divisor(*times))
        self.jobs = Jobs(instance.machines, *(column // self.scale.divisor for column in times))

    def timetable(self, plan: Plan) -> Timetable:
        ends = self.scale.true_times(self.jobs.ends(plan))
        return in_parallel(plan, ends, self.instance.processing)

    def cost(self, plan: Plan) -> int:
        return self.jobs.cost(plan)

    def canonical(self, plan: Plan) -> Plan:
        return self.jobs.canonical(plan)
