"""Prices under ng-paths, whose neighbourhoods grow for as long as that narrows the gap."""

import math
from abc import abstractmethod
from collections import deque
from dataclasses import dataclass

from bnb.engine.pipeline import Stage, Stages
from bnb.kernels.arrays import Floats, Mask, Values
from bnb.kernels.lagrangian.network import PathNetwork
from bnb.kernels.lagrangian.ng_expansion import expand
from bnb.kernels.lagrangian.ng_network import NgNetwork
from bnb.kernels.lagrangian.r_algorithm import RAlgorithm
from bnb.kernels.parallel_setups.families import Families
from bnb.kernels.parallel_setups.network_tree import NetworkTree
from bnb.kernels.parallel_setups.place_tree import PlaceTree
from bnb.kernels.runtime.control import INFINITE, TooLarge
from bnb.kernels.search.tree import Tree
from bnb.solvers.lagrangian import PricedNetwork
from bnb.solvers.neighbourhoods import grow, nearest
from bnb.solvers.parallel_setups.guess import guess_prices
from bnb.solvers.parallel_setups.local_search import LocalSearch
from bnb.solvers.parallel_setups.params import Rule
from bnb.solvers.parallel_setups.places import Places
from bnb.solvers.parallel_setups.pricing import PlainPricing
from bnb.solvers.rules import Common


@dataclass
class Growth:
    """How far the neighbourhoods and their prices have got: a state worth keeping."""

    prices: Floats
    step: float
    neighbours: Mask
    steps: int = 0
    converged: bool = False

    @classmethod
    def begin(cls, local_search: LocalSearch, prices: Floats, step: float) -> "Growth":
        setup = local_search.encoding.setup
        return cls(prices, step, nearest(setup + setup.T, local_search.params.first_neighbours))


class NgPaths(PricedNetwork[NgNetwork]):
    """`method` is the last that has priced it, and `bound` is that of its present prices."""

    def __init__(
        self,
        local_search: LocalSearch,
        families: Families | None,
        growth: Growth,
        graph: PathNetwork,
        transitions: Values | None = None,
    ) -> None:
        self.local_search, self.params, self.growth = local_search, local_search.params, growth
        self.shop, self.families = local_search.encoding.shop, families
        self.transitions, self.width = transitions, self.params.narrow_beam
        network = NgNetwork(graph, growth.neighbours, transitions)
        super().__init__(local_search.run, network, growth.prices, local_search.run.cutoff)
        self.method = RAlgorithm(growth.prices, growth.step)
        self._settle()

    def tighten(self) -> Stages:
        """Price and grow by turns. Beams and annealing each get a share of the work."""
        run, params, growth, n_jobs = self.run, self.params, self.growth, self.shop.n_jobs
        bounds, work = deque([-math.inf] * params.growth_memory, params.growth_memory), 0
        while not growth.converged:
            size = params.core_arcs_per_pair * n_jobs**2 if run.uses(Common.SHORTCUT) else n_jobs
            core = self.network
            if core.n_arcs > 2 * size:
                core = core.core(self.prices, self.cutoff, size)
            paths = self._ascend(core)
            self._settle()
            work += self.network.work + core.work * (core is not self.network)
            while self.expanded * params.work_per_state < work and self.width < params.wide_beam:
                if run.uses(Rule.BEAM):
                    self._explore()
                self.width *= 2
            while self.local_search.moves * params.work_per_move < work:
                yield self.local_search.next_stage()

            gap, neighbours = self.cutoff - self.bound, growth.neighbours.copy()
            added = grow(neighbours, paths, params.most_neighbours, params.added_per_job * n_jobs)
            is_priced = core is self.network and not added
            growth.converged = is_priced or self.bound - bounds[0] <= params.growth_stall * gap
            bounds.append(self.bound)
            if not growth.converged:
                growth.neighbours, growth.step = neighbours, params.step_after(gap, n_jobs)
                self.network = NgNetwork(self.network.graph, neighbours, self.transitions)
                self._tree = None

    @abstractmethod
    def _explore(self) -> None:
        """Run a beam of the present width."""

    def _ascend(self, core: NgNetwork) -> deque[list[int]]:
        """Price the network, or a core of it, until that stalls. Returns the last paths."""
        params, growth, target = self.params, self.growth, self.cutoff
        if core is not self.network:  # it may lack a job altogether, whose price would run away
            target = self.bound + math.ceil(params.core_gain * (target - self.bound))
        span = max(self.shop.n_jobs, params.stride)
        self.method = method = RAlgorithm(self.prices, growth.step)
        self._tree, paths, values = None, deque[list[int]](maxlen=span), list[float]()
        while len(values) < params.most_steps * span and method.bound < target:
            method.run(core, 1, target)
            core.check()
            paths.append(core.path)
            values.append(method.value)
            if core is self.network:
                self.run.raise_bound(min(method.bound, self.cutoff))
                self.prices = growth.prices = method.prices
                growth.steps += 1
            # The first steps only learn the shape of the dual, and may gain nothing.
            gain = values[-1] - values[-span] if len(values) > span else math.inf
            stalled = values[-1] > values[0] and gain < params.ng_stall * (self.cutoff - values[-1])
            if stalled or method.settled:
                break
        if core is not self.network:
            self.borrow(method.prices, params.borrowed_shares)
            growth.prices, growth.steps = self.prices, growth.steps + 1
        return paths

    def _settle(self) -> None:
        self.fix()
        self.label()
        self.bound = self.network.bound


class ByPlace(NgPaths):
    def __init__(
        self,
        local_search: LocalSearch,
        families: Families | None,
        places: Places,
        prices: Floats | None,
    ) -> None:
        run, params = local_search.run, local_search.params
        self._places, self._most_arcs = places, params.room_for_arcs(run.control.spare())
        if prices is None:
            prices = guess_prices(local_search.encoding, local_search.plan, params)
        growth = Growth.begin(local_search, prices, params.first_step * local_search.mean_wait)
        graph = places.network(run, families, self._most_arcs)
        transitions = places.transitions.clip(max=run.cutoff)
        super().__init__(local_search, families, run.keep("places", growth), graph, transitions)

    def tree(self) -> Tree:
        if self._tree is None:
            self.label()
            self._tree = PlaceTree(self.shop, self.network, self.families)
        return self._tree

    def search(self) -> Stages:
        """Ever wider beams, the last of which is the proof."""
        run, params, width = self.run, self.params, self.width
        applies = run.uses(Rule.BEAM) and not run.hooked  # the user's code is to steer the search
        while width <= self.widest_beam(params.wide_beam):
            yield Stage("network", self.beam, width, applies=applies, once=True)
            width *= params.width_growth
            while self.local_search.moves < self.expanded:
                yield self.local_search.next_stage()
            self._settle()
        self.prove()

    def unfixed_bound(self, prices: Floats) -> int:
        """With every arc back in, so that it holds for a part of a schedule too."""
        graph = self._places.network(self.run, self.families, self._most_arcs)
        return NgNetwork(graph, self.growth.neighbours, self.transitions, prices).bound - 1

    def _explore(self) -> None:
        self.beam(self.width)


class ByTime(NgPaths):
    """On the grid's network. It goes on from the prices by place, or else from the grid's."""

    def __init__(self, pricing: PlainPricing, by_place: ByPlace | None = None) -> None:
        run, params, local_search = pricing.run, pricing.params, pricing.local_search
        if by_place is None:
            prices, known_bound = pricing.method.prices, -INFINITE
            step = params.step_after(run.cutoff - pricing.bound, len(prices))
            growth = run.keep("ng-paths", Growth.begin(local_search, prices, step))
        else:
            growth, prices = by_place.growth, pricing.grid.clip(by_place.prices)
            known_bound = by_place.unfixed_bound(prices)
        arcs = params.room_for_arcs(run.control.spare())
        graph = pricing.network_at(prices, run.cutoff, arcs, known_bound)
        self._slack = local_search.small_cost
        super().__init__(local_search, pricing.families, growth, graph)

    def network_under(self, limit: int, most_arcs: int) -> tuple[PathNetwork, Floats]:
        self.label()
        return expand(self.network, limit, most_arcs), self.prices

    def tree(self) -> Tree:
        """Along the paths of least slack only, so that there are few memories to tell apart."""
        params, cutoff = self.params, self._narrow_cutoff
        arcs = params.room_for_arcs(self.run.control.spare())
        network, prices = self.network_under(cutoff, min(arcs, params.arcs_per_place * self.width))
        network.label(prices)
        self.expanded += network.n_arcs // params.arcs_built_per_state
        return NetworkTree(self.shop, network, cutoff, False, self.families)

    @property
    def _narrow_cutoff(self) -> int:
        return min(self.bound + math.ceil(self._slack), self.cutoff)

    def _explore(self) -> None:
        cutoff = self._narrow_cutoff
        try:
            tree = self.tree()
            self.expanded += self.run.sweep(tree, self.width, cutoff)
            self._slack *= self.params.slack_growth
        except TooLarge:
            self._slack /= self.params.slack_growth
