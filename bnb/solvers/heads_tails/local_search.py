"""Finds schedules, by aiming the local searches at targets between the bound and the incumbent."""

import math
from random import Random

import numpy as np

from bnb.kernels.heads_tails.annealing import anneal
from bnb.kernels.heads_tails.jackson import list_schedule
from bnb.kernels.heads_tails.jobs import Jobs
from bnb.kernels.heads_tails.repacking import repack
from bnb.kernels.heads_tails.subset_sum import bytes_for
from bnb.solvers.encoding import Plan, plan_of
from bnb.solvers.heads_tails.params import Params
from bnb.solvers.heads_tails.rounding import round_paths
from bnb.solvers.rules import Common
from bnb.solvers.solver import Context


class LocalSearch:
    """`plan` is the best so far, whatever a prune hook says."""

    def __init__(self, run: Context, params: Params, jobs: Jobs) -> None:
        self.run, self.params, self.jobs, self.random = run, params, jobs, Random(run.seed)
        heuristic = run.uses(Common.HEURISTIC)
        self.plan = list_schedule(jobs) if heuristic else plan_of(np.arange(jobs.count))
        self.cost = jobs.cost(self.plan)
        self.stride = self.cost  # how far below `cost` to aim
        self.credit = -params.rounding_work * jobs.machines

    def improve(self, work: int) -> None:
        """Aim at the bound. Then step down from the incumbent, until a few attempts have failed."""
        run, params, failures = self.run, self.params, 0
        if not self._has_gap():
            return
        if self.cost - run.lower_bound > 1:
            work //= 2
        self._reach(self.plan, run.lower_bound, work)
        while failures < params.failures and (gap := self.cost - run.lower_bound) > 1:
            self.stride = max(min(self.stride, gap // 2), 1)
            if self._reach(self.plan, self.cost - self.stride, work):
                self.stride *= 2
            else:
                failures += 1 if self.stride > 1 else params.failures
                self.stride //= params.retreat

    def improve_by_rounding(self, work: int) -> None:
        """Start afresh from the path bound's program. Work overspent is owed to later rounds."""
        run, params, jobs = self.run, self.params, self.jobs
        if jobs.count > params.rounding_jobs * jobs.machines or not self._has_gap():
            return
        self.credit += params.rounding_share * work
        most = params.rounding_overdraft * params.rounding_share * work
        while self.credit > 0:
            plan, spent = round_paths(
                jobs, params, run.lower_bound, self.cost, most, self.random, run.control
            )
            self._keep(plan)
            self._reach(plan, self.cost - 1, spent // params.polish)
            self.credit -= spent + spent // params.polish

    def _has_gap(self) -> bool:
        if self.run.best is not None and self.run.cutoff < self.cost:
            self.plan, self.cost = self.run.best, self.run.cutoff
        return self.cost > self.run.lower_bound

    def _reach(self, start: Plan, target: int, work: int) -> bool:
        jobs, control = self.jobs, self.run.control
        if jobs.is_plain:
            capacity = target - int(jobs.release[0] + jobs.delivery[0])
            size = self._subset_size(capacity, work)
            self._keep(repack(jobs, start, capacity, work, size, self._seed(), control))
            work //= self.params.annealing_after_repacking
        if self.cost > target:
            temperature = self._temperature()
            self._keep(anneal(jobs, start, target, work, temperature, self._seed(), control))
        return self.cost <= target

    def _keep(self, plan: Plan) -> None:
        cost = self.jobs.cost(plan)
        if cost <= self.cost:
            self.plan, self.cost = plan, cost
            self.run.offer(plan)
        self.run.control.check()

    def _seed(self) -> int:
        return self.random.getrandbits(64)

    def _temperature(self) -> float:
        params, jobs = self.params, self.jobs
        small = float(jobs.processing.mean()) / params.lateness_per_length
        lateness = max(1, min(self.cost - self.run.lower_bound, small) / params.coldness)
        # More jobs have more ways to be late. The 10 keeps a few jobs from running hot.
        return lateness * self.random.choice(params.temperatures) / math.log(jobs.count + 10)

    def _subset_size(self, capacity: int, work: int) -> int:
        """Enough jobs for some subset to fill a machine to within its share of the spare time."""
        jobs, (fewest, most) = self.jobs, self.params.subset_sizes
        spare = max(capacity - int(jobs.processing.sum()) // jobs.machines, 1)
        size = min(
            (int(jobs.processing.max()) // spare).bit_length() + self.params.spare_bits, most
        )
        while size > fewest and bytes_for(size) > min(self.run.control.spare() // 2, work):
            size -= 2
        return max(size, fewest)
