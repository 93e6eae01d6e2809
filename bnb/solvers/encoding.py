"""Plans, which are schedules as solvers see them, and the scale on which solvers count time."""

from abc import ABC, abstractmethod
from typing import Generic, NamedTuple, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bnb.kernels.schedules.operations import Watch, operations
from bnb.problems.instance import Instance
from bnb.problems.schedule import Operation, Schedule, Timetable
from bnb.problems.validation import Times
from bnb.solvers.watch import WatchedOperation

InstanceT = TypeVar("InstanceT", bound=Instance)
CostT = TypeVar("CostT", int, Times)

Plan = NDArray[np.int32]
"""Rows of (job, machine), in the order placed: a path in a tree. Flowshops use machine 0."""

GCD_SAMPLE = 64  # times: in most instances, so few already have no common divisor


class TimeScale(NamedTuple):
    """Solvers count in `divisor`s from `origin`, so neither units nor timestamps slow them."""

    divisor: int = 1
    origin: int = 0
    offset: int = 0  # what the origin adds to every schedule's cost
    weight: int = 1  # the common divisor of the jobs' weights

    @property
    def cost_step(self) -> int:
        return self.divisor * self.weight

    def true_times(self, times: Times) -> Times:
        return self.origin + self.divisor * times

    def true_cost(self, cost: int) -> int:
        return self.offset + self.cost_step * cost

    def scaled_cost(self, cost: CostT) -> CostT:
        """Rounded up, which keeps a bound valid, as no schedule's cost lies in between."""
        return -((self.offset - cost) // self.cost_step)


class Demands(NamedTuple):
    """What a prune hook needs of the trees on parallel machines."""

    numbered: bool = False  # every numbering of the machines, and not just one
    firm: bool = False  # trees that can be firm, so that they may keep their memory
    by_start: bool = False  # for the makespan: jobs placed in order of start


NO_DEMANDS = Demands()


def common_divisor(*columns: Times) -> int:
    divisor = 0
    for times in (*(column[:GCD_SAMPLE] for column in columns), *columns):
        if (divisor := int(np.gcd.reduce(times, initial=divisor))) == 1:
            break
    return max(divisor, 1)


class Encoding(ABC, Generic[InstanceT]):
    """How plans stand for an instance's schedules. It may be made for one with no jobs."""

    scale = TimeScale()
    n_machines = 1  # that a plan may name

    def __init__(self, instance: InstanceT, demands: Demands = NO_DEMANDS) -> None:
        self.instance, self.demands = instance, demands
        self.watch: Watch | None = None  # on what hooks see, until the machines are numbered

    def __reduce__(self) -> tuple[object, ...]:
        if self.watch is not None:  # a copy is out of its sight
            self.watch.was_read = True
        return type(self), (self.instance, self.demands)

    @property
    def is_told_apart(self) -> bool:
        """Whether a hook may treat the machines differently."""
        return self.demands.numbered or (self.watch is not None and self.watch.was_read)

    def number_machines(self) -> None:
        """Keep the machines' numbers from now on. Earlier plans stay valid, but not trees."""
        self.demands, self.watch = self.demands._replace(numbered=True), None

    @abstractmethod
    def timetable(self, plan: Plan) -> Timetable:
        """The left-shifted operations of a plan or a prefix, in its order and in true time."""

    @abstractmethod
    def cost(self, plan: Plan) -> int:
        """The scaled cost of a complete plan, or INFINITE if it breaks a constraint.

        Should be quick: repairs call it in a loop.
        """

    def plan(self, table: Timetable) -> Plan:
        """A plan that costs no more than a feasible schedule."""
        if self.demands.numbered:
            return plan_of(table.job, table.machine)
        return plan_of(table.job, np.unique(table.machine, return_inverse=True)[1])

    def canonical(self, plan: Plan) -> Plan:
        """The path by which the tree that hooks see reaches this plan's schedule."""
        return plan

    def schedule(self, plan: Plan) -> Schedule:
        """The operations job by job, as hooks see them."""
        if not len(plan):
            return ()
        if self.watch is not None:
            return operations(WatchedOperation, *self.timetable(plan), self.watch)
        return operations(Operation, *self.timetable(plan))

    def by_machine(self, plan: Plan) -> Schedule:
        """The operations machine by machine, each machine's in processing order."""
        if not len(plan):
            return ()
        table = self.timetable(plan)
        return operations(Operation, *table.rows(np.lexsort((table.start, table.machine))))


def plan_of(jobs: ArrayLike, machines: ArrayLike = 0) -> Plan:
    jobs = np.asarray(jobs)
    plan = np.empty((len(jobs), 2), np.int32)
    plan[:, 0], plan[:, 1] = jobs, machines
    return plan


def in_parallel(plan: Plan, ends: Times, processing: Times) -> Timetable:
    """The timetable of one operation a job."""
    jobs, machines = plan.T.astype(np.int64)
    return Timetable(jobs, machines, ends - processing[jobs], ends)


def in_series(plan: Plan, starts: Times, ends: Times) -> Timetable:
    """The timetable of two operations a job, given a row of two times for each."""
    jobs = plan[:, 0].astype(np.int64).repeat(2)
    return Timetable(jobs, np.arange(len(jobs)) & 1, starts.ravel(), ends.ravel())
