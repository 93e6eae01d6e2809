"""Prices under constraints, and the search along the grids that they label."""

from collections.abc import Iterable

import numpy as np

from bnb.engine.pipeline import Stage, Stages
from bnb.kernels.arrays import Floats
from bnb.kernels.lagrangian.pair_layout import Pairs, in_one_piece
from bnb.kernels.lagrangian.r_algorithm import RAlgorithm
from bnb.kernels.machines.windows import Windows
from bnb.kernels.parallel_setups.class_grids import ClassGrids
from bnb.kernels.parallel_setups.grid_table import table_bytes
from bnb.kernels.parallel_setups.grid_tree import GridTree
from bnb.kernels.search.tree import Tree
from bnb.solvers.lagrangian import Ascent, PricedNetwork
from bnb.solvers.parallel_setups.local_search import LocalSearch
from bnb.solvers.parallel_setups.params import Rule
from bnb.solvers.parallel_setups.pricing import Pricing
from bnb.solvers.parallel_setups.ticks import to_ticks
from bnb.solvers.rules import Common


class ConstrainedPricing(Pricing[ClassGrids]):
    def __init__(self, local_search: LocalSearch, windows: Windows) -> None:
        super().__init__(local_search)
        self.windows, ends = windows, windows.shop.ends(local_search.plan)
        # The windows hold what frozen jobs imply. Of the other pairs, the tightest matter most.
        pairs, processing = self.encoding.order.pairs, self.encoding.processing
        pairs = pairs[~windows.shop.is_frozen[pairs].any(axis=1)]
        slack = np.diff(ends[pairs])[:, 0] - processing[pairs[:, 1]]
        most = self.params.most_pairs * self.run.uses(Common.PAIR_PRICES)
        self._priced = pairs[np.sort(slack.argsort(kind="stable")[:most])]

    def search(self, warm_prices: Floats | None) -> Stages:
        """Most instances fall to the first beams. The others are worth better prices."""
        run, params = self.run, self.params
        yield from self.optimise(warm_prices)
        grids = Grids(run, self.grid, self.method.prices)
        yield from grids.beams(params.first_widths)
        del grids  # and its table
        grids = Grids(run, *self._refine())
        yield from grids.beams(() if run.hooked else params.last_widths)
        grids.prove()

    def _refine(self) -> tuple[ClassGrids, Floats]:
        """Give each pair a price for every stretch of time near the one in which its jobs meet."""
        run, params, tick = self.run, self.params, self.ticks[-1]
        start = Ascent(self.method.prices, self.method.step, self.method.metric)
        pairs = self._pairs(tick)
        if pairs is not None and len(self._priced) <= params.most_split_pairs:
            offsets = np.multiply(params.split_offsets, self.duration / tick)
            pairs, prices = pairs.split(offsets, start.prices)
            start = Ascent(prices, params.split_step * self.typical_cost)
            self.grid = ClassGrids(run.team, self.windows, self.grid.ticks, pairs)
        ascent = run.keep("refined prices", start)
        method = RAlgorithm(ascent.prices, ascent.step, params.split_dilation, ascent.metric)
        grids = Grids(run, self.grid, ascent.prices)
        while not ascent.converged:
            before = method.value
            grids.price(method, params.refining_steps, self.local_search.cost)
            ascent.update(method, params.refining_steps)
            run.control.check()
            gain, gap = method.value - before, self.local_search.cost - method.value
            is_spent = ascent.steps > params.most_steps * (self.grid.n_prices + params.stride)
            is_easy = gap <= params.refined_gap * self.local_search.small_cost
            ascent.converged = is_spent or is_easy or gain <= params.refining_stall * gap
        return self.grid, ascent.prices

    def _for_all(self, prices: Floats) -> Floats:
        return np.append(prices, np.zeros(len(self._priced)))

    def lay_out(self, tick: int) -> ClassGrids:
        ticks = to_ticks(self.encoding, tick, self.span, self.windows.earliest)
        return ClassGrids(self.run.team, self.windows, ticks, self._pairs(tick))

    def _pairs(self, tick: int) -> Pairs | None:
        after, ends = self._priced[:, 1], self.windows.shop.ends(self.local_search.best())
        gap, anchor = self.encoding.processing[after] // tick, ends[after] // tick
        unit = self.params.pair_unit * self.duration / tick
        return in_one_piece(self._priced, gap, anchor, self.span // tick + 1, unit)


class Grids(PricedNetwork[ClassGrids]):
    def tree(self) -> Tree:
        run = self.run
        if self._tree is None:
            self.label()
            fits = table_bytes(self.network) < run.control.spare() // 2
            gap = self.cutoff - self.network.bound if fits and run.uses(Rule.JOB_TABLE) else None
            self._tree = GridTree(self.network, run.uses(Common.SYMMETRY), gap)
        return self._tree

    def beams(self, widths: Iterable[int]) -> Stages:
        for width in widths:
            yield Stage("network", self.beam, width, applies=self.run.uses(Rule.BEAM), once=True)
