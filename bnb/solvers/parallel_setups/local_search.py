"""Annealing for ever longer, on all of a run's threads."""

import numpy as np

from bnb.engine.pipeline import Stage
from bnb.kernels.machines.annealing import ListAnnealer
from bnb.kernels.parallel_setups.annealing import Annealer
from bnb.solvers.encoding import Plan
from bnb.solvers.parallel_setups.encoding import ParallelSetupsEncoding
from bnb.solvers.parallel_setups.params import Params
from bnb.solvers.rules import Common
from bnb.solvers.solver import Context


class LocalSearch:
    """Keeps the best plan that it knows, which a prune hook may well refuse."""

    def __init__(self, run: Context, params: Params, encoding: ParallelSetupsEncoding, plan: Plan):
        self.run, self.params, self.encoding, self.plan = run, params, encoding, plan
        self.moves = min(params.first_moves * len(plan) ** 2, params.most_first_moves)
        self.is_plain = encoding.constrained is None or (
            encoding.has_initial_setups_only and encoding.n_machines <= len(plan)
        )
        if not self.is_plain:
            self.moves //= params.constrained_divisor
        self.seed = run.seed

    @property
    def cost(self) -> int:
        return self.encoding.cost(self.plan)

    @property
    def mean_wait(self) -> float:
        """How much moving a job may matter: it holds up a queue as long as jobs tend to wait."""
        encoding, timing = self.encoding, self.encoding.timing
        soonest = np.maximum(encoding.release + encoding.processing, encoding.due)
        waiting = int(encoding.weight @ (timing.ends(self.plan) - soonest).clip(0))
        return max(waiting / len(self.plan), self.typical_cost)

    @property
    def typical_cost(self) -> float:
        """Of a delay by one duration."""
        return self.encoding.timing.mean_duration(self.plan) * self.encoding.typical_weight

    @property
    def small_cost(self) -> float:
        """In which gaps are judged. It is less than the typical cost if few jobs are late."""
        if not self.encoding.due.any():
            return self.typical_cost
        return min(self.typical_cost, max(self.cost / len(self.plan), 1))

    @property
    def setups_decide(self) -> bool:
        """Whether most setups are long beside what a good schedule spends on a job."""
        duration = self.encoding.timing.mean_duration(self.plan)
        return self.encoding.typical_setup > self.params.deciding_setup * duration

    def next_stage(self) -> Stage:
        """Each anneals for twice as long as the last."""
        self.best()
        moves, self.moves = self.moves, 2 * self.moves
        applies = self.run.uses(Common.HEURISTIC)
        return Stage("local search", self.anneal, moves, applies=applies, once=True)

    def anneal(self, moves: int) -> None:
        run, params = self.run, self.params
        self.best()
        # Two chains even on one thread, so that a second thread halves the time.
        seeds = range(self.seed, self.seed + max(run.team.size, 2))
        self.seed = seeds.stop
        chains = [self._chain(seed) for seed in seeds]
        hot, cold = self.mean_wait / params.hot_divisor, self.small_cost / params.cold_divisor
        if self.encoding.shop.is_weighted:
            hot, cold = np.divide((self.typical_cost, self.small_cost), params.weighted_divisors)

        def cool(rank: int) -> None:
            for chain in chains[rank :: run.team.size]:
                chain.run(moves, hot, cold)

        try:
            run.team.each(cool)
        finally:  # a run that is out of time still wants what was found
            self.plan = min((chain.plan for chain in chains), key=self.encoding.cost)
            run.offer(self.plan)

    def _chain(self, seed: int) -> Annealer | ListAnnealer:
        encoding, control = self.encoding, self.run.control
        if encoding.constrained is None or self.is_plain:
            roams = self.setups_decide or encoding.shop.is_weighted
            return Annealer(encoding.shop, control, self.plan, seed, roams, self.run.lower_bound)
        return ListAnnealer(encoding.constrained, control, self.plan, seed)

    def offer(self, plan: Plan) -> None:
        self.plan = min(self.plan, plan, key=self.encoding.cost)
        self.run.offer(plan, repair=False)

    def best(self) -> Plan:
        """Its plan, once it has caught up with the run's."""
        if self.run.best is not None:
            self.plan = min(self.plan, self.run.best, key=self.encoding.cost)
        return self.plan
