"""What every stage of a flowshop run needs."""

import math
from functools import cached_property

import numpy as np

from bnb.kernels.flowshop.annealing import anneal
from bnb.kernels.flowshop.shop import Relations, Shop
from bnb.problems.flowshop.blend import best_blend
from bnb.problems.run import PlanRun
from bnb.problems.schedule import plan_of


class Context:
    """The shop's times are the instance's divided by `unit`, and so are the costs here."""

    def __init__(self, run: PlanRun, shop: Shop, unit: int) -> None:
        self.run, self.shop, self.unit, self.n_jobs = run, shop, unit, shop.n_jobs
        self.blend = best_blend(shop)
        # The time of a typical job.
        self.scale = max(self.blend.lengths.item(self.blend.order[self.n_jobs // 2]), 1.0)
        self.order = self.blend.order.astype(np.int32)  # the best seen, whatever `prune` says
        self.annealed = 0
        # The papers test the last five jobs. Beside a sweep's dominance, three are quicker.
        self.window = (3 if run.method == "auto" else 5) if run.exchanges("window") else 0

    @cached_property
    def relations(self) -> Relations:
        run = self.run
        return Relations(
            self.shop, run.control, run.exchanges("precedence"), run.exchanges("rival")
        )

    @property
    def cutoff(self) -> int:
        return -(-self.run.cutoff // self.unit)

    @property
    def target(self) -> int:
        """What prices aim at. Under `prune` the incumbent may be far off, or missing."""
        return min(self.cutoff, self.shop.cost(self.order))

    @property
    def lower_bound(self) -> int:
        return -(-self.run.lower_bound // self.unit)

    def raise_bound(self, bound: int) -> None:
        self.run.raise_bound(bound * self.unit)

    def dares(self, stage: str) -> bool:
        """Whether to begin a stage that a checkpoint cannot hold half-way.

        Not if a run with about as much time left has failed to end it, or short runs would never
        get any further.
        """
        limit, failed = self.run.options.time_limit, self.run.notes.get(stage)
        left = math.inf if limit is None else limit - self.run.seconds
        if failed is not None and left <= 1.2 * failed.max(initial=0):
            return False
        if left < math.inf:
            self.run.notes[stage] = np.array([left])
        return True

    def ended(self, stage: str, for_good: bool = False) -> None:
        """Let a later run dare the stage again, unless what it has gained is saved."""
        self.run.notes.pop(stage, None)
        if for_good:
            self.run.notes[stage] = np.array([math.inf])

    def anneal(self, trials: int) -> None:
        """One cooling on each thread, of `trials` moves on one thread and half as many on more."""
        run, shop = self.run, self.shop
        if not run.uses("heuristic") or not run.first_time(f"anneal {trials}"):
            return
        trials //= min(run.team.size, 2)
        # A short cooling has no time to undo the damage of a hot start.
        hot = self.scale * min(1.0, (trials / self.n_jobs / 4000) ** 0.5)
        seed, self.annealed = run.seed + self.annealed, self.annealed + run.team.size
        with run.phase("heuristic"):
            try:
                orders = [self.order]
                run.team.each(
                    lambda rank: orders.append(
                        anneal(shop, run.control, orders[0], trials, hot, hot / 25, 16, seed + rank)
                    )
                )
            finally:  # an order from a cooling that was cut short is still an order
                self.order = min(orders, key=lambda order: (shop.cost(order), order.tobytes()))
                run.offer(plan_of(self.order))
