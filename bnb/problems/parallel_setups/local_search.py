"""Annealing in rounds of rising length, on all of a run's threads."""

from bnb.kernels.parallel_setups.annealing import Annealer
from bnb.kernels.parallel_setups.shop import Shop
from bnb.problems.parallel_setups.instance import ParallelSetups
from bnb.problems.run import PlanRun
from bnb.problems.schedule import Plan

FIRST_STEPS = 10  # of a chain, for each pair of jobs
MAX_FIRST_STEPS = 2_000_000


class LocalSearch:
    """Keeps the best plan that it knows, which a prune hook may well refuse."""

    def __init__(self, run: PlanRun, instance: ParallelSetups, shop: Shop, plan: Plan) -> None:
        self.run, self.shop, self.plan = run, shop, plan
        self.steps = min(FIRST_STEPS * shop.n_jobs**2, MAX_FIRST_STEPS)
        self.chains = 0
        self.no_waiting = int(instance.release.sum() + instance.processing.sum())

    @property
    def cost(self) -> int:
        return self.run.solver.cost(self.plan)

    @property
    def scale(self) -> float:
        """How much moving a job may matter: it holds up a queue as long as jobs tend to wait."""
        wait = (self.cost - self.no_waiting) / self.shop.n_jobs
        return max(wait, self.shop.mean_duration(self.plan))

    def improve(self) -> None:
        """Anneal from the best plan, for twice as long as last time."""
        run = self.run
        if run.best is not None:
            self.plan = min(self.plan, run.best, key=run.solver.cost)
        if run.uses("heuristic"):
            with run.phase("local search"):
                self._anneal()
        self.steps *= 2

    def _anneal(self) -> None:
        run = self.run
        # Two chains even on one thread, so that a second thread halves the time.
        seeds = range(self.chains, self.chains + max(run.team.size, 2))
        self.chains = seeds.stop
        chains = [Annealer(self.shop, run.control, self.plan, run.seed + seed) for seed in seeds]
        hot, cold = self.scale / 2, self.shop.mean_duration(self.plan) / 15

        def cool(rank: int) -> None:
            for chain in chains[rank :: run.team.size]:
                chain.run(self.steps, hot, cold)

        try:
            run.team.each(cool)
        finally:  # a run that is out of time still wants what was found
            self.plan = min(chains, key=lambda chain: chain.cost).plan
            run.offer(self.plan)
