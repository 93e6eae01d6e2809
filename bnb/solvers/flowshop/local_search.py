"""Annealing of the best order so far, on all of a run's threads."""

from bnb.engine.pipeline import Stage
from bnb.kernels.arrays import Indices
from bnb.kernels.flowshop.annealing import anneal
from bnb.kernels.flowshop.shop import Shop
from bnb.solvers.encoding import plan_of
from bnb.solvers.flowshop.blend import Blend
from bnb.solvers.flowshop.params import Params
from bnb.solvers.rules import Common
from bnb.solvers.solver import Context


class LocalSearch:
    """`order` is the best that it has seen, whatever a prune hook says."""

    def __init__(self, run: Context, params: Params, shop: Shop, blend: Blend) -> None:
        self.run, self.params, self.shop, self.typical_time = run, params, shop, blend.typical_time
        self.order, self.seed = blend.order, run.seed

    @property
    def target(self) -> int:
        """What prices aim at. Under `prune` the incumbent may be far off, or missing."""
        return min(self.run.cutoff, self.shop.cost(self.order))

    def stage(self, moves: int, applies: bool = True) -> Stage:
        applies = applies and self.run.uses(Common.HEURISTIC)
        return Stage("heuristic", self.cool, moves, applies=applies, once=True)

    def cool(self, moves: int) -> None:
        """One cooling on each thread, of `moves` on one thread and half as many on more."""
        run, params, shop = self.run, self.params, self.shop
        if run.best is not None and not run.restricted:
            self.order = min(self.order, run.best[:, 0].copy(), key=self._rank)
        orders = [self.order]
        moves //= min(run.team.size, 2) * (params.deadline_divisor if shop.has_deadlines else 1)
        hot = self.typical_time * min(1.0, (moves / shop.n_jobs / params.hot_moves) ** 0.5)
        seed, self.seed = self.seed, self.seed + run.team.size
        course = moves, hot, hot / params.cooling, params.reach
        try:
            run.team.each(
                lambda rank: orders.append(
                    anneal(shop, run.control, orders[0], *course, seed + rank)
                )
            )
        finally:  # an order from a cooling that was cut short is still an order
            self.order = min(orders, key=self._rank)
            run.offer(plan_of(self.order))

    def _rank(self, order: Indices) -> tuple[int, int, bytes]:
        return self.shop.lateness(order), self.shop.cost(order), order.tobytes()
