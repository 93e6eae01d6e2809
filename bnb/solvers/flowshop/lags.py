"""Builds, prices and filters the lag network G1."""

from bnb.kernels.flowshop.blend import BlendTree
from bnb.kernels.flowshop.lag_tree import LagTree
from bnb.kernels.flowshop.lags import LagNetwork
from bnb.kernels.flowshop.reductions import reduce_network
from bnb.kernels.lagrangian.r_algorithm import RAlgorithm
from bnb.kernels.lagrangian.subgradient import Subgradient
from bnb.solvers.flowshop.layouts import Layout
from bnb.solvers.flowshop.params import Rule
from bnb.solvers.lagrangian import Ascent, PricedNetwork


class Lags(PricedNetwork[LagNetwork]):
    """The `published` methods price it as the paper does."""

    def __init__(self, layout: Layout, published: bool = False) -> None:
        run, params = layout.run, layout.params
        self.params, self.relations = params, layout.relations
        self.layout, self.tick, self.typical_time = layout, layout.tick, layout.typical_time
        self.n_jobs = self.relations.shop.n_jobs
        # A prune hook leads far from the orders that the prices suit. Blends hold up there.
        shares = layout.blend.shares_around(params.share_step)
        has_blends = run.restricted and run.uses(Rule.BLEND)
        self.blends = BlendTree(self.relations, shares) if has_blends else None
        step = 1.0 if published else layout.first_step
        self.ascent = ascent = run.keep(layout.name, Ascent(layout.prices, step))
        self.method = (
            Subgradient(ascent.prices, ascent.step, params.patience)
            if published
            else RAlgorithm(ascent.prices, ascent.step, params.dilation, ascent.metric)
        )
        super().__init__(run, layout.network(), ascent.prices)
        self.fix()

    def converge(self, steps: int, target: int) -> None:
        """Fix and price by turns, until the bound levels off or `steps` have been taken in all."""
        params, ascent, method, n_jobs = self.params, self.ascent, self.method, len(self.prices)
        jobs_per_step, least, most = params.burst
        burst = min(max(n_jobs // jobs_per_step, least), most)
        memory = 1 if isinstance(method, RAlgorithm) else params.published_memory
        fewest = params.fewest_steps[self.layout.is_warm]
        span, values = max(memory * n_jobs // burst, 2), []
        while ascent.steps < steps and not ascent.converged and self.run.uses(Rule.PRICES):
            self.fix()
            self.price(method, burst, target)
            ascent.update(method, burst)
            self.run.control.check()
            values.append(method.value)
            late = ascent.steps >= fewest * n_jobs and len(values) > span
            ascent.converged = method.settled or (
                late and values[-1] - values[-1 - span] < params.stall * (target - values[-1])
            )

    def reduce(self) -> None:
        if self.tick == 1 and self.run.uses(Rule.REDUCTIONS):
            self.fix()
            reduce_network(self.network, self.relations)

    def labelled(self) -> LagNetwork:
        """The network, fixed against the latest incumbent, in which true lags can be looked up."""
        self.fix()
        network = self.network if self.tick == 1 else self.layout.network()
        network.label(self.prices)
        self.run.raise_bound(network.bound)
        self.run.control.check()
        return network

    def tree(self) -> LagTree:
        return LagTree(self.labelled(), self.relations, self.blends)

    def slack_for(self, arcs: int, least: int) -> int:
        """How far above its own bound a cutoff leaves so many arcs, or more short of `least`."""
        network, bound = self.network.copy(), self.method.bound
        slack = self.run.cutoff - bound
        most = self.params.most_core_excess * arcs
        while network.n_arcs > (arcs if slack > least else most) and slack > 1:
            # Arcs grow faster than the slack: aim a little low, but no lower than half.
            smaller = int(slack * max(arcs / network.n_arcs - 0.05, 0.5))
            slack = max(smaller, least if slack > least else 1)
            network.fix(self.prices, bound + slack)
        return slack
