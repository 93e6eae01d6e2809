"""The search of the networks that good prices leave."""

from typing import Protocol

from bnb.engine.pipeline import Stage, Stages
from bnb.kernels.arrays import Floats
from bnb.kernels.lagrangian.network import PathNetwork
from bnb.kernels.lagrangian.r_algorithm import RAlgorithm
from bnb.kernels.parallel_setups.network_tree import NetworkTree
from bnb.kernels.search.tree import Tree
from bnb.solvers.lagrangian import Ascent, PricedNetwork, Tentative
from bnb.solvers.parallel_setups.params import Rule
from bnb.solvers.parallel_setups.pricing import PlainPricing


class Source(Protocol):
    """A priced relaxation, of which cost fixing leaves a network."""

    method: RAlgorithm

    @property
    def bound(self) -> int: ...
    def network_under(self, limit: int, most_arcs: int) -> tuple[PathNetwork, Floats]: ...


def search_networks(pricing: PlainPricing, source: Source) -> Stages:
    """Search ever larger networks, until one holds every schedule below the incumbent.

    A narrow network is quick to build, and mostly holds a best schedule all the same: that
    schedule's excess over the bound is spread over its machines. If the network that would close
    the gap does not fit, this ends once the largest that does has been searched.
    """
    run, bound, growth = pricing.run, source.bound, pricing.params.last_growth
    current, is_largest = run.keep("tentative", Tentative()), False
    slack = (
        max(current.cutoff - bound, 1)
        if current.cutoff
        else int(pricing.local_search.small_cost) + 1
    )

    def search(limit: int) -> Stages:
        return Network(pricing, source, limit).search(is_largest)

    while True:
        current.cutoff = min(bound + slack, run.cutoff)
        if run.lower_bound < current.cutoff:
            yield (stage := Stage("network", search, current.cutoff, optional=True))
            if not stage.done:
                slack, is_largest = (current.cutoff - bound) * 2 // 3, True
                continue
        run.control.check()
        prices_cut_nothing = slack > pricing.encoding.shop.total_weight * pricing.span
        if is_largest or prices_cut_nothing:
            return
        slack *= growth if run.cutoff - bound <= growth * slack else 2


class Network(PricedNetwork[PathNetwork]):
    def __init__(self, pricing: PlainPricing, source: Source, limit: int) -> None:
        run, self.params, self.shop = pricing.run, pricing.params, pricing.encoding.shop
        arcs = self.params.room_for_arcs(run.control.spare())
        super().__init__(run, *source.network_under(limit, arcs), limit)
        self.local_search = pricing.local_search
        self._source_method, self._families = source.method, pricing.families
        self._source_bound = source.bound

    @property
    def _is_far(self) -> bool:
        """Whether the gap is too large for a proof to begin with."""
        gap = self.run.cutoff - self._source_bound
        return gap > self.params.beam_gap * self.local_search.small_cost

    @property
    def _first_width(self) -> int:
        params = self.params
        width = params.first_beam_passes * self.network.n_arcs // self._state_work
        return max(min(width, params.wide_beam) if self._is_far else width, params.narrow_beam)

    @property
    def _state_work(self) -> int:
        return self.params.arcs_per_state * self.shop.n_machines

    def tree(self) -> Tree:
        if self._tree is None:
            self.network.label(self.prices)
            rules = self.run.restricted, self._families
            self._tree = NetworkTree(self.shop, self.network, self.cutoff, *rules)
        return self._tree

    def search(self, is_largest: bool) -> Stages:
        """A network that a wider one will replace gets one beam, and the others a proof.

        Under a prune hook all get a proof, as they hold the schedules most worth asking about.
        """
        if self.limit < self.run.cutoff and not is_largest:
            yield self._beam(self._first_width if self._is_far else self.params.narrow_beam)
            if self.limit < self.run.cutoff and not self.run.restricted:
                return
        yield from self._narrow_down()
        if self.is_open:
            self.prove()

    def _narrow_down(self) -> Stages:
        """Beams of rising width, each followed by as much work on the prices."""
        run, params, network = self.run, self.params, self.network
        state_work, width = self._state_work, self._first_width
        steps = self.shop.n_jobs + params.stride
        start = Ascent(self.prices, self._source_method.step)
        ascent = run.keep(f"network {self.limit}", start)
        method = RAlgorithm(ascent.prices, ascent.step, metric=self._source_method.metric)
        if ascent.steps:
            self.prices = ascent.prices
            self.fix()

        def reprice() -> None:
            before = max(method.value, self._source_method.value)
            self.price(method, steps)
            run.control.check()
            ascent.converged = method.value - before < params.repricing_stall * (
                self.cutoff - before
            )
            ascent.prices, ascent.step = self.prices, method.step
            ascent.steps += steps
            self.fix()

        def may_reprice() -> bool:
            return (
                self.is_open and not ascent.converged and ascent.steps < params.repricings * steps
            )

        spent = state_work * self.expanded
        while self.is_open and not run.hooked and width <= self._last_width():
            yield self._beam(width)
            width *= params.width_growth
            while (
                self.shop.is_weighted
                and self.local_search.moves < self.expanded * params.moves_per_state
            ):
                yield self.local_search.next_stage()
            while may_reprice() and state_work * self.expanded - spent > steps * network.n_arcs:
                spent += steps * network.n_arcs
                reprice()
        while may_reprice():
            reprice()

    def _last_width(self) -> int:
        """A proof under a poor incumbent may never end, and yields nothing better meanwhile."""
        wide = self.params.wide_beam
        return self.widest_beam(wide) if self.shop.is_weighted or self._is_far else wide

    def _beam(self, width: int) -> Stage:
        return Stage("network", self.beam, width, applies=self.run.uses(Rule.BEAM), once=True)
