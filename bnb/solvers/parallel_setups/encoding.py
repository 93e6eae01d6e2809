"""A plan lists the jobs with their machines, and each starts as early as it can."""

from functools import cached_property

import numpy as np

from bnb.kernels.parallel_setups.shop import Shop
from bnb.problems.parallel_setups import ParallelSetups
from bnb.problems.schedule import Timetable
from bnb.problems.validation import MAX_OBJECTIVE
from bnb.solvers.encoding import Encoding, Plan, TimeScale, common_divisor, in_parallel

MOST_JOBS_DIVIDED = 1500  # only a grid gains by a divisor, and finding one is quadratic


class ParallelSetupsEncoding(Encoding[ParallelSetups]):
    """`release`, `processing` and `setup` are the instance's, on the solver's scale."""

    def __init__(self, instance: ParallelSetups) -> None:
        super().__init__(instance)
        origin = int(instance.release.min()) if instance.n_jobs else 0
        release, divisor, self.setup = instance.release - origin, 1, instance.setup
        if instance.n_jobs <= MOST_JOBS_DIVIDED:
            divisor = common_divisor(release, instance.processing)
        if divisor > 1 or self.setup.diagonal().max(initial=0) > MAX_OBJECTIVE:
            self.setup = self.setup.copy()
            np.fill_diagonal(self.setup, 0)  # it must neither spoil the divisor nor overflow a sum
        if divisor > 1:
            divisor = common_divisor(release, instance.processing, self.setup.ravel())
            self.setup //= divisor
        self.release, self.processing = release // divisor, instance.processing // divisor
        self.scale = TimeScale(divisor, origin, instance.n_jobs * origin)

    @cached_property
    def shop(self) -> Shop:
        return Shop(self.instance.machines, self.release, self.processing, self.setup)

    def timetable(self, plan: Plan) -> Timetable:
        ends = self.scale.true_times(self.shop.ends(plan)[plan[:, 0]])
        return in_parallel(plan, ends, self.instance.processing)

    def cost(self, plan: Plan) -> int:
        return int(self.shop.ends(plan).sum())

    def canonical(self, plan: Plan) -> Plan:
        return self.shop.in_turns(plan)
