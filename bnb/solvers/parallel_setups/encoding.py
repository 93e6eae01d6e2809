"""A plan lists the jobs with their machines, and each starts as early as it can."""

from functools import cached_property

import numpy as np

from bnb.kernels.machines.shop import ConstrainedShop
from bnb.kernels.parallel_setups.shop import Shop
from bnb.problems.parallel_setups import ParallelSetups
from bnb.problems.schedule import Timetable
from bnb.problems.validation import MAX_OBJECTIVE, Times, total, weighted_total
from bnb.solvers.constraints.machines import ParallelEncoding, starting_times
from bnb.solvers.encoding import NO_DEMANDS, Demands, Plan, TimeScale, common_divisor

MOST_JOBS_DIVIDED = 1500  # with setups: only a grid gains by a divisor, and finding it is quadratic
SAMPLED_SETUPS = 10**5


class ParallelSetupsEncoding(ParallelEncoding[ParallelSetups]):
    """`release`, `processing`, `setup` and `costs` are the instance's, on the solver's scale.

    `costs` has rows of (weight, due). Unless it `has_setups`, `setup` is a view of a single zero.
    If initial setups are the only constraint, `initial` has their ends, and `shop` knows of them.
    """

    def __init__(self, instance: ParallelSetups, demands: Demands = NO_DEMANDS) -> None:
        super().__init__(instance, demands)
        n_jobs, setup = instance.n_jobs, _off_diagonal(instance.setup)
        origin = int(instance.release.min()) if n_jobs else 0
        origin = max(origin, min(instance.available or (0,)))
        release, (weight, due, offset) = (
            (instance.release - origin).clip(0),
            _costs(instance, origin),
        )
        times, divisor = [release, instance.processing, due], 1
        if setup is None or n_jobs <= MOST_JOBS_DIVIDED:
            divisor = common_divisor(*times)
        if setup is not None and (divisor > 1 or total(setup.diagonal()) > MAX_OBJECTIVE):
            setup = setup.copy()
            np.fill_diagonal(setup, 0)  # it must neither spoil the divisor nor overflow a sum
        if divisor > 1:
            times += [starting_times(instance._constraints, origin)]
            divisor = common_divisor(*times, *([] if setup is None else [setup.ravel()]))
            setup = None if setup is None else setup // divisor
        self.scale = TimeScale(divisor, origin, offset, common_divisor(weight))
        self.release, self.processing = release // divisor, instance.processing // divisor
        self._setup, self.has_setups = setup, setup is not None
        self.setup = np.broadcast_to(np.int64(0), (n_jobs, n_jobs)) if setup is None else setup
        self.weight, self.due = weight // self.scale.weight, due // divisor
        self.due[weight == 0] = MAX_OBJECTIVE
        self.costs = np.column_stack([self.weight, self.due])
        self.initial = np.zeros(n_jobs, np.int64)
        self.has_initial_setups_only = instance._constraints.in_force == ("initial_setup",)
        if self.has_initial_setups_only:
            self.initial = ((np.array(instance.initial_setup) - origin) // divisor).clip(0)
        self.constrain(self.release, self.processing, setup, costs=self.costs)

    def number_machines(self) -> None:
        super().number_machines()
        vars(self).pop("shop", None)

    @cached_property
    def shop(self) -> Shop:
        return self.released_at(self.release)

    def released_at(self, release: Times) -> Shop:
        data = self.instance.machines, release, self.processing, self._setup, self.costs
        return Shop(*data, self.demands.numbered, self.initial)

    @cached_property
    def typical_setup(self) -> float:
        """About the median."""
        if not self.has_setups:
            return 0
        sample = self.setup.ravel()[:: self.setup.size // SAMPLED_SETUPS + 1]
        return float(np.partition(sample, len(sample) // 2)[len(sample) // 2])

    @cached_property
    def typical_weight(self) -> float:
        return max(self.shop.total_weight / max(int(np.count_nonzero(self.weight)), 1), 1)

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


def _off_diagonal(setup: Times | None) -> Times | None:
    """The matrix, unless it holds no setup."""
    if setup is None or (len(setup) and setup[0, 1:].any()):
        return setup
    return setup if np.count_nonzero(setup) > np.count_nonzero(setup.diagonal()) else None


def _costs(instance: ParallelSetups, origin: int) -> tuple[Times, Times, int]:
    """The weights, the due dates counted from an origin, and what has accrued by then.

    A job that cannot be late has no weight, and then no due date.
    """
    weight = np.ones_like(instance.release) if instance.weight is None else instance.weight
    if instance.due is None:
        return weight, np.zeros_like(weight), total(weight) * origin
    weight, due = weight * (instance.due < instance._horizon), instance.due - origin
    return weight, due.clip(0) * (weight > 0), weighted_total(weight, (-due).clip(0))
