"""SM1, SM3 and SM4: machine 0 may run every job at once, which leaves machine 1 and releases."""

import numpy as np

from bnb.engine.options import Options
from bnb.engine.pipeline import Stage, Stages
from bnb.kernels.flowshop.one_machine import OneMachineTree
from bnb.problems.flowshop import Flowshop
from bnb.problems.schedule import Timetable
from bnb.solvers.encoding import Encoding, Plan, in_parallel
from bnb.solvers.flowshop.bounds.jobs import Jobs, earliest_ends
from bnb.solvers.run import PlanRun
from bnb.solvers.solver import Solver


def preemptive(jobs: Jobs) -> int:
    """SM1: the optimum if jobs may be interrupted."""
    return int(_tree(jobs).preemptive_ends().sum())


def exact(jobs: Jobs) -> int:
    """SM3: the optimum. The problem is NP-hard."""
    return int(PlanRun(lambda _: _Solver, jobs.instance, Options()).execute().lower_bound)


def matched(jobs: Jobs) -> int:
    """SM4: the k-th end is no sooner than SM1's, nor than machine 0's plus a time on machine 1.

    The excess over SM1 is convex in time less room, and so least when both are matched in order.
    """
    ends = _tree(jobs).preemptive_ends()
    room = np.sort(ends - earliest_ends(jobs.first))
    return int(ends.sum() + (np.sort(jobs.second) - room).clip(min=0).sum())


def _tree(jobs: Jobs) -> OneMachineTree:
    # A setup may as well be done at the last moment. It then joins its job, released that much
    # sooner, and every order has the same ends as before.
    return OneMachineTree((-jobs.drift).clip(min=0), jobs.second_with_setup)


class _Encoding(Encoding[Flowshop]):
    """A plan is an order of the one-machine problem's jobs, as its tree numbers them."""

    def __init__(self, instance: Flowshop) -> None:
        super().__init__(instance)
        self.tree = _tree(Jobs(instance))

    def timetable(self, plan: Plan) -> Timetable:
        return in_parallel(plan, self.tree.ends(plan), np.asarray(self.tree.length))

    def cost(self, plan: Plan) -> int:
        return int(self.tree.ends(plan).sum())


class _Solver(Solver[_Encoding]):
    encode = _Encoding

    def stages(self) -> Stages:
        yield Stage("search", self.run.search, self.encoding.tree)
