"""The search of the networks that good prices leave."""

from bnb.kernels.lagrangian.network import PathNetwork
from bnb.kernels.lagrangian.r_algorithm import RAlgorithm
from bnb.kernels.parallel_setups.grid import TimeGrid
from bnb.kernels.parallel_setups.network import build_network
from bnb.kernels.parallel_setups.network_tree import NetworkTree
from bnb.problems.parallel_setups.pricing import STRIDE, Pricing

MAX_ARCS = 20_000_000
BYTES_PER_ARC = 60  # with its share of the nodes' tables
NARROW_BEAM, WIDE_BEAM = 128, 30_000
ARCS_PER_STATE = 700  # and machine: the arcs priced in the time that a beam expands one state
REPRICINGS = 6  # of a network, after which its prices have settled


class NetworkSearch:
    """Costs count from the pricing's offset, as its own do."""

    def __init__(self, pricing: Pricing, grid: TimeGrid, ascent: RAlgorithm) -> None:
        self.pricing, self.grid, self.ascent = pricing, grid, ascent
        self.run, self.shop = pricing.run, pricing.shop

    def solve(self) -> None:
        """Search ever larger networks, until one holds every schedule below the incumbent.

        A narrow network is quick to build, and mostly holds a best schedule all the same: that
        schedule's excess over the bound is spread over its machines. If the network that would
        close the gap does not fit, this returns once the largest that does has been searched.
        """
        run, pricing, bound = self.run, self.pricing, self.ascent.bound
        slack, cramped = int(pricing.turn) + 1, False
        if run.resumed_cutoff is not None:
            slack = max(run.resumed_cutoff - pricing.offset - bound, 1)
        while True:
            cutoff = min(bound + slack, pricing.cutoff)
            if not pricing.is_proved(cutoff):
                try:
                    resumed = cutoff + pricing.offset == run.resumed_cutoff
                    self._search(cutoff, to_the_end=cramped or resumed)
                except MemoryError:
                    slack, cramped = (cutoff - bound) * 2 // 3, True
                    continue
            run.check()
            if cramped or slack > self.shop.n_jobs * pricing.span:  # prices then cut nothing
                return
            slack *= 4 if pricing.cutoff - bound <= 4 * slack else 2

    def _search(self, cutoff: int, to_the_end: bool) -> None:
        """A network that a wider one will replace gets one narrow beam, and the others a proof.

        Under a prune hook all get a proof, as they hold the schedules most worth asking about.
        """
        run, pricing = self.run, self.pricing
        with run.phase("network"):
            arcs = min(run.control.spare() // BYTES_PER_ARC, MAX_ARCS)
            swaps = run.exchanges("arc swap")
            network = build_network(self.shop, self.grid, self.ascent.prices, cutoff, arcs, swaps)
        prices = self.grid.clip(self.ascent.prices)
        ascent = RAlgorithm(prices, self.ascent.step, metric=self.ascent.metric)
        stage = Stage(pricing, network, ascent, cutoff)
        if cutoff < pricing.cutoff and not to_the_end:
            stage.sweep(NARROW_BEAM, f"narrow beam {(cutoff - self.ascent.bound).bit_length()}")
            if cutoff < pricing.cutoff and not run.restricted:
                return
        stage.prove()


class Stage:
    """One network, whole below `cutoff`, with prices of its own."""

    def __init__(
        self, pricing: Pricing, network: PathNetwork, ascent: RAlgorithm, cutoff: int
    ) -> None:
        self.pricing, self.run, self.network = pricing, pricing.run, network
        self.ascent, self.whole = ascent, cutoff
        self._tree: NetworkTree | None = None

    @property
    def cutoff(self) -> int:
        return min(self.whole, self.pricing.cutoff)

    @property
    def is_open(self) -> bool:
        return not self.pricing.is_proved(self.cutoff)

    def prove(self) -> None:
        """Beams of rising width, each followed by as much work on the prices. Then the rest."""
        run, network, shop = self.run, self.network, self.pricing.shop
        state_work, steps = ARCS_PER_STATE * shop.n_machines, shop.n_jobs + STRIDE
        width = max(4 * network.n_arcs // state_work, NARROW_BEAM)
        repricings, credit = REPRICINGS, 0
        while width <= WIDE_BEAM and self.is_open and not run.hooked:
            credit += state_work * self.sweep(width, f"beam {width.bit_length() // 2}")
            width *= 4
            while repricings and credit > steps * network.n_arcs:
                repricings, credit = repricings - 1, credit - steps * network.n_arcs
                self._reprice(steps)
        for count in range(repricings):
            if run.first_time(f"repricing {count}"):
                self._reprice(steps)
        if self.is_open:
            run.prove(self._planted(), self.cutoff + self.pricing.offset)
            self.pricing.raise_bound(self.cutoff)

    def sweep(self, width: int, name: str) -> int:
        """Run one beam, unless an earlier run has. Returns the number of states expanded."""
        run, offset, before = self.run, self.pricing.offset, self.run.nodes
        if run.uses("beam") and run.first_time(name):
            run.sweep(self._planted(), width, self.pricing.cutoff + offset, self.whole + offset)
            self.pricing.raise_bound(run.lower_bound - offset)
        return run.nodes - before

    def _reprice(self, steps: int) -> None:
        if self.is_open:
            with self.run.phase("network"):
                self._tree = None  # it reads the labels that are about to change
                self.ascent.run(self.network, steps, self.cutoff)
                self.pricing.raise_bound(min(self.ascent.bound, self.cutoff))
                self.run.notes["prices"] = self.ascent.prices
                self.network.fix(self.ascent.prices, self.cutoff)

    def _planted(self) -> NetworkTree:
        if self._tree is None:
            with self.run.phase("network"):
                self.network.label(self.ascent.prices)
                self._tree = NetworkTree(
                    self.pricing.shop,
                    self.network,
                    self.pricing.origin,
                    self.cutoff,
                    self.run.restricted,
                )
        return self._tree
