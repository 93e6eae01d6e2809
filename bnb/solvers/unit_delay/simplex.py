"""The fractional program solved outright, for many jobs with a few distinct delays.

Gradient steps carry news one slot at a time, and stall on queues that are thousands of slots long.
HiGHS only proposes: its prices are checked in integers, as in fractional.pyx.
"""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from bnb.engine.background import wait_for
from bnb.kernels.arrays import Floats, Indices, Values
from bnb.kernels.runtime.control import INFINITE
from bnb.kernels.unit_delay.swaps import Swaps
from bnb.solvers.encoding import plan_of
from bnb.solvers.rules import Common
from bnb.solvers.solver import Context
from bnb.solvers.unit_delay.encoding import UnitDelayEncoding
from bnb.solvers.unit_delay.params import Params

PRICE_UNIT = 2**30


class Solution(NamedTuple):
    overflow: float  # the jobs that are still queueing after the last slot
    shares: Floats  # by rank and delay
    rank_prices: Values
    slot_prices: Values  # rising, so that no job gains by waiting


class Simplex:
    def __init__(self, run: Context, params: Params, encoding: UnitDelayEncoding) -> None:
        self.run, self.params, self.encoding = run, params, encoding
        self.delays, self.counts = np.unique(encoding.instance.delay, return_counts=True)
        self.n_jobs = encoding.instance.n_jobs

    def close_in(self) -> None:
        """Find the least target with no overflow, by secants from below."""
        run, target, earlier = self.run, self.run.lower_bound, None
        if self.n_jobs * len(self.delays) > self.params.most_simplex_arcs:
            return
        while target < run.cutoff and (solution := self._solve(target)) is not None:
            refuted = target
            while refuted < run.cutoff and self._refutes(solution, refuted):
                refuted += 1
            if refuted > target:
                run.raise_bound(refuted)
            elif target > run.lower_bound:
                self._round(solution.shares, target)
                target, earlier = (run.lower_bound + min(target, run.cutoff)) // 2, None
                continue
            self._round(solution.shares, refuted)
            if refuted == target:
                return
            fall = self.params.first_fall
            if earlier is not None:
                fall = max((earlier[1] - solution.overflow) / (target - earlier[0]), 1)
            earlier = target, solution.overflow
            aim = target + math.ceil(solution.overflow / fall - 1e-6) - 1  # the last with any
            target = min(max(aim, run.lower_bound), run.cutoff - 1)
            run.control.check()

    def _first_slots(self, target: int) -> Values:
        """By rank and delay."""
        leads = self.delays + 1 - (target - self.n_jobs)
        return (np.arange(self.n_jobs)[:, None] + leads).clip(0)

    def _solve(self, target: int) -> Solution | None:
        from scipy.optimize import linprog  # slow to import
        from scipy.sparse import csr_array

        n_jobs, slots = self.n_jobs, self._first_slots(target)
        rank, kind = np.nonzero(slots < n_jobs)
        arc, slot = np.arange(len(rank)), np.arange(n_jobs)
        queue, width = len(arc) + slot, len(arc) + n_jobs  # after the arcs: one from each slot
        cells = np.append(rank, n_jobs + kind), np.append(arc, arc)
        once = csr_array((np.ones(2 * len(arc)), cells), (n_jobs + len(self.delays), width))
        signs = np.repeat([1, 1, -1], [len(arc), n_jobs - 1, n_jobs])
        cells = np.r_[slots[rank, kind], slot[1:], slot], np.r_[arc, queue[:-1], queue]
        served, ones = csr_array((signs, cells), (n_jobs, width)), np.ones(n_jobs)
        solve = partial(
            linprog,
            np.arange(width) == width - 1,
            served,
            ones,
            once,
            np.append(ones, self.counts),
            method="highs-ds",
            options={"presolve": False, "maxiter": self.params.most_pivots},
        )
        if (result := wait_for(self.run.control, solve)).status != 0:
            return None
        shares = np.zeros(slots.shape)
        shares[rank, kind] = result.x[: len(arc)]
        rank_prices, slot_prices = (
            np.rint(-PRICE_UNIT * duals.marginals[:n_jobs].clip(-n_jobs, n_jobs)).astype(np.int64)
            for duals in (result.eqlin, result.ineqlin)
        )
        return Solution(result.fun, shares, rank_prices, np.maximum.accumulate(slot_prices))

    def _refutes(self, solution: Solution, target: int) -> bool:
        """Whether the jobs' cheapest places cost more than all the ranks and slots together."""
        slots = self._first_slots(target).clip(max=self.n_jobs)
        costs = solution.rank_prices[:, None] + np.append(solution.slot_prices, INFINITE)[slots]
        cheapest = zip(costs.min(axis=0).tolist(), self.counts.tolist(), strict=True)
        bill = solution.rank_prices.sum() + solution.slot_prices.sum()
        return bool(sum(cost * count for cost, count in cheapest) > int(bill))

    def _round(self, shares: Floats, target: int) -> None:
        """Give each rank to the delay that is furthest behind its share, and mend that by swaps."""
        run, n_jobs = self.run, self.n_jobs
        if not run.uses(Common.HEURISTIC):
            return
        placed, kinds = np.zeros_like(self.counts), np.empty(n_jobs, np.int64)
        for rank, due in enumerate(shares.cumsum(axis=0)):
            kinds[rank] = np.where(placed < self.counts, due - placed, -np.inf).argmax()
            placed[kinds[rank]] += 1
        ranks = np.argsort(-kinds, kind="stable")  # of the jobs by falling delay
        slots = (ranks + self.delays[kinds[ranks]]).argsort(kind="stable").argsort()
        places: Indices = np.array([ranks, slots], np.int32)
        swaps = Swaps(self.encoding.shop(target), run.control, places, run.seed)
        run.offer(plan_of(swaps.order()))
        swaps.run(self.params.mending_swaps * n_jobs)
        run.offer(plan_of(swaps.order()))
