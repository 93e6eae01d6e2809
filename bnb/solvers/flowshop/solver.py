"""The flowshop's methods, each in rising order of effort. See docs/flowshop.md."""

import math
from collections.abc import Generator
from functools import cached_property, partial
from itertools import count, takewhile
from typing import TypeVar

from bnb.engine.pipeline import Rounds, Stage, Stages, Turn
from bnb.kernels.arrays import Floats, Indices
from bnb.kernels.flowshop.blend import BlendTree
from bnb.kernels.flowshop.shop import Relations
from bnb.kernels.flowshop.suffix_tree import SuffixTree
from bnb.kernels.lagrangian.subgradient import Subgradient
from bnb.kernels.runtime.control import INFINITE
from bnb.kernels.search.tree import Tree
from bnb.solvers.encoding import plan_of
from bnb.solvers.flowshop.blend import PARTS, best_blend
from bnb.solvers.flowshop.bounds import named_bounds
from bnb.solvers.flowshop.encoding import FlowshopEncoding
from bnb.solvers.flowshop.extended import Core, Extended
from bnb.solvers.flowshop.feasibility import FlowshopFeasibility
from bnb.solvers.flowshop.lags import Lags
from bnb.solvers.flowshop.layouts import ByClock, ByPosition, Layout
from bnb.solvers.flowshop.local_search import LocalSearch
from bnb.solvers.flowshop.params import Params, Rule
from bnb.solvers.flowshop.presolve import reduce
from bnb.solvers.flowshop.smoothed import SmoothedLags
from bnb.solvers.lagrangian import tentative
from bnb.solvers.rules import Common
from bnb.solvers.solver import Solver

LayoutT = TypeVar("LayoutT", bound=Layout)


class FlowshopSolver(Solver[FlowshopEncoding]):
    methods = "auto", "bb1", "bb2", "gharbi"
    encode, bounds, params = FlowshopEncoding, named_bounds, Params()
    warm_prices: Floats | None = None

    def stages(self) -> Stages:
        run, params, n_jobs = self.run, self.params, self.n_jobs
        self.blend = best_blend(self.encoding.shop)
        self.local_search = LocalSearch(run, params, self.encoding.shop, self.blend)
        run.raise_bound(self.blend.bound if run.uses(Rule.BLEND) else 0)
        order = self.blend.order[:: 1 if run.uses(Common.HEURISTIC) else -1]
        if self.encoding.instance._constraints.in_force:
            yield from self._first_feasible(order)
        else:
            run.offer(plan_of(order), repair=False)

        small = n_jobs <= params.small and self.method == "auto" and run.uses(Common.SHORTCUT)
        if not small:
            shop, typical_time = self.encoding.shop, self.blend.typical_time
            yield from self.presolve(partial(reduce, shop, params, typical_time))
        moves = (params.small_moves if small else n_jobs) * n_jobs**2
        yield self.local_search.stage(min(moves, params.most_first_moves))
        smoothing = Stage("smoothed dual", self._smooth, applies=self._smooths(), optional=True)
        yield smoothing
        if n_jobs <= params.most_for_networks:
            anneals_on = n_jobs > params.large and not smoothing.done
            yield self.local_search.stage(min(moves, params.most_moves), anneals_on)
            if self.method != "gharbi" and not small:
                method = {"auto": self._auto, "bb1": self._bb1, "bb2": self._bb2}[self.method]
                yield Stage("lag network", method, optional=True)
        yield Stage("search", self._by_blends)

    def plain_tree(self) -> Tree:
        relations = Relations(self.encoding.shop, self.run.control, False, False, 0, 0)
        return BlendTree(relations, [best_blend(self.encoding.shop).share])

    def _first_feasible(self, order: Indices) -> Stages:
        search = FlowshopFeasibility(
            self.run, self.encoding, self.blend.typical_time, self.params.reach
        )
        yield from search.stages(search.starts(plan_of(order)))
        self.local_search.order = search.plan[:, 0].copy()

    @property
    def _is_fine(self) -> bool:
        return self.blend.typical_time > self.params.fine_time

    def _smooths(self) -> bool:
        run, params = self.run, self.params
        fewest = params.fewest_smoothed[self._is_fine] if run.uses(Common.SHORTCUT) else 2
        suits = self.is_plain and fewest <= self.n_jobs <= params.most_smoothed
        return suits and run.uses(Common.SMOOTHING)

    def _smooth(self) -> Stages:
        run, params, shop = self.run, self.params, self.encoding.shop
        dual = SmoothedLags(run, params, shop, self.blend, self.local_search.order)
        yield from dual.cool()
        if self.n_jobs > params.most_for_networks:
            yield from dual.refine(INFINITE, self.local_search.cool)
        elif self.n_jobs > params.large:
            yield from dual.refine(params.guided_width, self.local_search.cool)
        self.warm_prices = None if dual.is_poor else dual.state.prices

    def _auto(self) -> Stages:
        run, params, n_jobs = self.run, self.params, self.n_jobs
        yield Stage("from the end", self._from_the_end, once=True)
        lags = Lags(self._layout(ByPosition).lay_out(self.local_search.order, self.warm_prices))
        if n_jobs <= params.medium:
            lags.converge(params.early_steps * n_jobs, self.local_search.target)
            yield self._beam(lags, params.early_width * n_jobs)
        self._converge(lags)
        if self.encoding.shop.has_deadlines and run.uses(Rule.CLOCK):
            yield self._beam(lags, params.small_width)
            unit = max(lags.typical_time, self.encoding.shop.times[:, 0].mean() / 2)
            is_far = run.cutoff - run.lower_bound > params.clock_gap * unit
            applies = is_far or not run.uses(Common.SHORTCUT)
            yield Stage("clock network", self._by_clock, lags, applies=applies, optional=True)
        if run.best is None and not run.restricted:  # there is no cutoff to build G2 under
            lags.prove()
        if run.restricted and run.can_sweep:
            yield from self._sweep_under_the_hook(lags)
        if run.restricted:
            yield from self._dive_under_rising_cutoffs(lags, *params.restricted_slack)

        yield from self._beams_before_a_proof(lags)
        if run.uses(Rule.EXTENDED_NETWORK):
            # With fine times few lags coincide, so G2 swells. A sweep does better without it.
            pays = lags.tick == 1 and not (self._is_fine and run.can_sweep)
            if pays or not run.uses(Common.SHORTCUT):
                core = Core(lags)
                yield Stage("extended network", core.explore, once=True)
                yield Stage("extended network", self._prove_extended, core, optional=True)
            if not run.can_sweep:
                yield from self._dive_under_rising_cutoffs(lags, *params.dive_slack)
        lags.prove()

    def _beams_before_a_proof(self, lags: Lags) -> Stages:
        params = self.params
        if self._is_fine:
            for width in params.fine_widths[: 1 if lags.layout.is_warm else None]:
                yield self._beam(lags, width)
        elif lags.network.n_arcs < params.small_network:
            yield self._beam(lags, params.small_width)
        elif not lags.layout.is_warm:
            for width in params.swollen_widths:
                if lags.network.n_arcs > params.swollen_arcs * self.n_jobs**2:
                    yield self._beam(lags, width)
                    lags.fix()

    def _from_the_end(self) -> None:
        run, params, n_jobs = self.run, self.params, self.n_jobs
        short, long = self.blend.lengths[self.blend.order[[n_jobs // 10, 9 * n_jobs // 10]]]
        is_lopsided = long >= max(params.suffix_spread * short, params.suffix_length)
        if is_lopsided and self.is_plain and not run.hooked and n_jobs <= params.large:
            for width in params.suffix_widths:
                run.sweep(SuffixTree(self.encoding.shop), width)

    def _converge(self, lags: Lags) -> None:
        steps = self.params.steps * len(lags.prices) + self.params.spare_steps
        lags.converge(steps, self.local_search.target)

    def _by_clock(self, by_position: Lags) -> Stages:
        """Where deadlines fight the objective. It gives way to G2 if it is no better than G1."""
        run, params = self.run, self.params
        order = self.local_search.order if run.best is None else run.best[:, 0]
        rough, fine = (self._layout(ByClock).lay_out(order, arcs) for arcs in params.clock_arcs)
        if 2 * fine.loss > run.cutoff - run.lower_bound and run.uses(Common.SHORTCUT):
            return
        if fine.tick < rough.tick < rough.typical_time / params.fewest_clock_ticks:
            self._converge(lags := Lags(rough))
            fine.prices, fine.first_step = lags.prices, params.clock_step * lags.typical_time
        self._converge(lags := Lags(fine))
        if lags.method.value > by_position.method.value or not run.uses(Common.SHORTCUT):
            for width in params.clock_widths:
                yield self._beam(lags, width)
            lags.prove()

    def _sweep_under_the_hook(self, lags: Lags) -> Stages:
        """Beams find the best order long before a sweep can prove it, so one proof will do."""
        for width in self.params.restricted_widths:
            yield self._beam(lags, width)
        if self.run.uses(Rule.EXTENDED_NETWORK) and self.run.best is not None:
            yield Stage("extended network", self._prove_extended, Core(lags), optional=True)
        lags.prove()

    def _prove_extended(self, core: Core) -> Stages:
        params = self.params
        extended = yield from core.extend(self.run.cutoff, params.most_arcs)
        run, shop = self.run, self.encoding.shop
        pays = extended.network.n_arcs > params.ending_arcs or not run.uses(Common.SHORTCUT)
        is_free = not (shop.has_deadlines or shop.has_precedences) and self.n_jobs > 2
        applies = pays and is_free and run.uses(Rule.ENDINGS)
        yield Stage("endings", extended.bound_endings, applies=applies, optional=True)
        large, width = extended.network.n_arcs > params.large_network, params.last_width
        yield Stage("per-job bounds", extended.beam, width * self.n_jobs, applies=large, once=True)
        yield Stage("per-job bounds", extended.prove)

    def _dive_under_rising_cutoffs(self, lags: Lags, slack: float, growth: float) -> Stages:
        """They lift the bound, and need no good incumbent."""
        run, slack = self.run, slack * lags.typical_time

        def dive(cutoff: int) -> Stages:
            extended = Extended(lags, cutoff, self.params.tentative_arcs)
            yield Stage("filtering", extended.fix)
            yield Stage("per-job bounds", extended.prove)

        # Without any incumbent, a prune hook may leave nothing to find under any cutoff.
        passes = takewhile(lambda _: run.best is not None, count())
        cutoffs = (run.lower_bound + math.ceil(slack * growth**passed) for passed in passes)
        for cutoff in tentative(run, cutoffs):
            yield (stage := Stage("extended network", dive, cutoff, optional=True))
            if not stage.done:
                run.prove(lags.tree(), cutoff)
        run.prove(lags.tree())

    def _bb1(self) -> Stages:
        lags = yield from self._price_as_published()
        self.run.search(lags.tree())

    def _bb2(self) -> Stages:
        run, params = self.run, self.params
        lags = yield from self._price_as_published()
        prices, bound, gap = lags.prices, run.lower_bound, run.cutoff - run.lower_bound

        def dive(cutoff: int) -> Stages:
            nonlocal prices
            extended = Extended(lags, cutoff, params.most_arcs)
            method = Subgradient(prices, *params.published_ascent)
            for _ in range(params.published_filterings):
                yield Stage("filtering", extended.fix)
                yield Stage("extended prices", extended.price, method, self.n_jobs // 2)
                yield Stage("splitting", extended.split, applies=run.uses(Rule.SPLITTING))
            yield Stage("filtering", extended.fix_per_job)
            prices = extended.prices
            yield Stage("per-job bounds", lambda: run.search(extended.tree(), cutoff))

        small = lags.network.n_arcs <= params.published_arcs and run.uses(Common.SHORTCUT)
        shares, whole = params.published_shares, params.published_shares[-1]
        cutoffs = [bound + -(-gap * share // whole) for share in shares[-1 if small else 0 :]]
        for cutoff in tentative(run, cutoffs):
            yield Stage("extended network", dive, cutoff, optional=True)
        run.search(lags.tree())

    def _price_as_published(self) -> Generator[Stage, None, Lags]:
        params, n_jobs = self.params, self.n_jobs
        lags = Lags(self._layout(ByPosition).lay_out(self.local_search.order), published=True)
        lags.reduce()
        lags.converge(
            params.published_steps * n_jobs + params.spare_steps, self.local_search.target
        )
        yield self.local_search.stage(min(params.published_moves * n_jobs**3, params.most_moves))
        yield self._beam(lags, params.published_width * n_jobs)
        lags.reduce()
        return lags

    def _by_blends(self) -> Stages:
        """The search of Gharbi et al., which needs no memory to speak of."""
        run, params = self.run, self.params
        near = self.blend.shares_around(params.share_step)
        thorough = self.method == "gharbi" and self.n_jobs <= params.most_for_relations
        tree = BlendTree(self._relations, range(PARTS + 1) if thorough else near)
        if self.n_jobs <= params.medium:
            (run.prove if self.method == "auto" else run.search)(tree)
            return
        search, moves_per_node = run.open(tree), params.moves_per_node * self.n_jobs

        def dive(moves: int) -> None:
            search.advance(max(moves // moves_per_node, 1))

        anneal = Turn("heuristic", self.local_search.cool, run.uses(Common.HEURISTIC))
        yield Rounds([Turn("search", dive), anneal], params.round_moves, params.round_growth)

    def _layout(self, kind: type[LayoutT]) -> LayoutT:
        return kind(self.run, self.params, self.encoding, self._relations, self.blend)

    def _beam(self, lags: Lags, width: int) -> Stage:
        applies = self.run.uses(Common.HEURISTIC)
        return Stage("lag network", lags.beam, width, applies=applies, once=True)

    @cached_property
    def _relations(self) -> Relations:
        run, params = self.run, self.params
        window = params.window if self.method == "auto" else params.published_window
        rules = run.uses(Rule.PRECEDENCE), run.uses(Rule.RIVAL), window * run.uses(Rule.WINDOW)
        return Relations(self.encoding.shop, run.control, *rules, params.most_for_relations)
