"""A plan lists the jobs with their machines, and each starts as early as it can."""

from functools import cached_property

import numpy as np

from bnb.kernels.machines.shop import ConstrainedShop
from bnb.kernels.parallel_setups.shop import Shop
from bnb.problems.parallel_setups import ParallelSetups
from bnb.problems.schedule import Timetable
from bnb.problems.validation import MAX_OBJECTIVE, total
from bnb.solvers.constraints.machines import ParallelEncoding, starting_times
from bnb.solvers.encoding import NO_DEMANDS, Demands, Plan, TimeScale, common_divisor

MOST_JOBS_DIVIDED = 1500  # only a grid gains by a divisor, and finding one is quadratic


class ParallelSetupsEncoding(ParallelEncoding[ParallelSetups]):
    """`release`, `processing` and `setup` are the instance's, on the solver's scale.

    If initial setups are the only constraint, `initial` has their ends, and `shop` knows of them.
    """

    def __init__(self, instance: ParallelSetups, demands: Demands = NO_DEMANDS) -> None:
        super().__init__(instance, demands)
        origin = int(instance.release.min()) if instance.n_jobs else 0
        origin = max(origin, min(instance.available or (0,)))
        release, divisor, self.setup = np.maximum(instance.release - origin, 0), 1, instance.setup
        if instance.n_jobs <= MOST_JOBS_DIVIDED:
            divisor = common_divisor(release, instance.processing)
        if divisor > 1 or total(self.setup.diagonal()) > MAX_OBJECTIVE:
            self.setup = self.setup.copy()
            np.fill_diagonal(self.setup, 0)  # it must neither spoil the divisor nor overflow a sum
        if divisor > 1:
            others = self.setup.ravel(), starting_times(instance._constraints, origin)
            divisor = common_divisor(release, instance.processing, *others)
            self.setup //= divisor
        self.release, self.processing = release // divisor, instance.processing // divisor
        self.scale = TimeScale(divisor, origin, instance.n_jobs * origin)
        self.initial = np.zeros(instance.n_jobs, np.int64)
        self.has_initial_setups_only = instance._constraints.in_force == ("initial_setup",)
        if self.has_initial_setups_only:
            self.initial = ((np.array(instance.initial_setup) - origin) // divisor).clip(0)
        self.constrain(self.release, self.processing, self.setup, None)

    def number_machines(self) -> None:
        super().number_machines()
        vars(self).pop("shop", None)

    @cached_property
    def shop(self) -> Shop:
        machines, numbered = self.instance.machines, self.demands.numbered
        return Shop(machines, self.release, self.processing, self.setup, numbered, self.initial)

    @property
    def timing(self) -> Shop | ConstrainedShop:
        """What times a plan. `shop` alone would miss most constraints."""
        return self.constrained or self.shop

    def timetable(self, plan: Plan) -> Timetable:
        return self.timetable_of(plan, self.timing.ends(plan))

    def cost(self, plan: Plan) -> int:
        return self.timing.cost(plan)

    def canonical(self, plan: Plan) -> Plan:
        return self.timing.in_turns(plan)
