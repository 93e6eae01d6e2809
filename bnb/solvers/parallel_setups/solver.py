"""The methods for parallel setups, each in rising order of effort. See docs/parallel-setups.md."""

from collections.abc import Callable
from functools import partial

import numpy as np

from bnb.engine.pipeline import Rounds, Stage, Stages, Turn
from bnb.kernels.arrays import Floats
from bnb.kernels.parallel_setups.dispatch import PriorityRule, by_release, by_rule
from bnb.kernels.parallel_setups.grid_tree import UnpricedTree
from bnb.kernels.parallel_setups.list_tree import ListTree, obeys_triangle
from bnb.kernels.parallel_setups.shop import Shop
from bnb.kernels.parallel_setups.turn_tree import PlainTree
from bnb.kernels.runtime.control import Control
from bnb.kernels.search.tree import Tree
from bnb.solvers.constraints.feasibility import Feasibility
from bnb.solvers.constraints.machines import ParallelFeasibility
from bnb.solvers.encoding import Plan
from bnb.solvers.parallel_setups.bounds import named_bounds, rest_bound, unreleased_bound
from bnb.solvers.parallel_setups.constrained import ConstrainedPricing
from bnb.solvers.parallel_setups.encoding import ParallelSetupsEncoding
from bnb.solvers.parallel_setups.local_search import LocalSearch
from bnb.solvers.parallel_setups.params import Params, Rule
from bnb.solvers.parallel_setups.presolve import reduce
from bnb.solvers.parallel_setups.pricing import PlainPricing
from bnb.solvers.parallel_setups.routes import Routes
from bnb.solvers.parallel_setups.transport import charge_for_time
from bnb.solvers.parallel_setups.urgent_plans import dispatch, urgent_plans
from bnb.solvers.rules import Common
from bnb.solvers.solver import Solver


class ParallelSetupsSolver(Solver[ParallelSetupsEncoding]):
    methods = "auto", "nessah"
    encode, bounds, params = ParallelSetupsEncoding, named_bounds, Params()
    _warm_prices: Floats | None = None

    def stages(self) -> Stages:
        self.plan = self._first_plan()  # the best so far, whatever a prune hook says
        if (shop := self.encoding.constrained) is not None:
            yield from self._under_constraints(
                ParallelFeasibility(self.run, shop, self.encoding.order)
            )
            return
        self.run.offer(self.plan, repair=False)
        yield Stage("bounds", self._bound, self.encoding.shop)
        yield from self._auto() if self.method == "auto" else self._nessah()

    def plain_tree(self) -> Tree:
        run, encoding = self.run, self.encoding
        relaxation = rest_bound(encoding.shop, run.control)
        if encoding.constrained is None:
            return PlainTree(relaxation)
        feasibility = ParallelFeasibility(run, encoding.constrained, encoding.order)
        feasibility.narrow(0)
        return UnpricedTree(feasibility.windows, run.uses(Common.SYMMETRY), relaxation)

    def _first_plan(self) -> Plan:
        encoding, shop = self.encoding, self.encoding.shop
        if encoding.has_setups and not shop.is_weighted:
            return by_release(shop)
        return next(urgent_plans(encoding, self.params, encoding.due))

    def _nessah(self) -> Stages:
        for rule in PriorityRule:
            yield self._priority_rule(rule)
        yield Stage("bounds", lambda: self.run.search(self._unpriced_tree()))

    def _auto(self) -> Stages:
        run, params, n_jobs, shop = self.run, self.params, self.n_jobs, self.encoding.shop
        if n_jobs <= params.few_jobs:
            yield self._sweep(self._swept_tree, params.list_beam, params.wide_beam)
        if n_jobs**2 * shop.n_machines <= params.most_rule_work and not shop.is_weighted:
            yield self._priority_rule(PriorityRule.PRTF)
        local_search, smooths = LocalSearch(run, params, self.encoding, self.plan), self._smooths()
        if smooths and not local_search.setups_decide:  # its beams will do far better
            local_search.moves = min(local_search.moves, params.moves_before_smoothing)
        yield from self._improve(local_search, shop)
        yield from self.presolve(partial(reduce, local_search))
        routes = Routes(local_search, self._warm_prices)
        yield Stage("smoothed dual", routes.smooth, applies=smooths, optional=True)
        yield Stage("prices", routes.by_place, optional=True)

        if self._fits_a_grid():
            pricing = PlainPricing(local_search)
            # With few jobs or long waits, lists may be done in a fraction of the grid's time.
            width = params.list_work_per_cell * pricing.cells // n_jobs**3
            if width >= params.least_list_width * n_jobs:
                yield self._sweep(self._swept_tree, min(width, params.wide_beam))
            yield routes.by_time(pricing)
            del pricing  # and with it the grid

        yield from self._dive_and_anneal(self._unpriced_tree(), local_search)

    def _under_constraints(self, feasibility: ParallelFeasibility) -> Stages:
        run, params, encoding, windows = self.run, self.params, self.encoding, feasibility.windows
        work = self.n_jobs**2 * encoding.shop.n_machines
        if work <= params.most_first_rule_work and not encoding.shop.is_weighted:
            self.plan = by_rule(encoding.shop, PriorityRule.PRTF, Control())
        yield from feasibility.stages(encoding.shop.ends(self.plan) - encoding.processing)
        relaxed = encoding.released_at(windows.earliest)
        yield Stage("bounds", self._bound, relaxed)
        tree = UnpricedTree(windows, run.uses(Common.SYMMETRY), self.relaxation)
        if self.n_jobs <= params.few_jobs:
            yield self._sweep(lambda: tree, params.narrow_beam)
        local_search = LocalSearch(run, params, encoding, feasibility.plan)
        yield from self._improve(local_search, relaxed, feasibility)
        if encoding.has_initial_setups_only and not run.restricted:
            routes = Routes(local_search, self._warm_prices)
            yield Stage("prices", routes.by_place, optional=True)
            if self._fits_a_grid():
                yield routes.by_time(PlainPricing(local_search))
        if run.uses(Rule.NETWORK) and self.n_jobs <= params.most_items:
            pricing = ConstrainedPricing(local_search, windows)
            applies = bool(pricing.ticks)
            yield Stage("prices", pricing.search, self._warm_prices, applies=applies, optional=True)
            del pricing  # and with it the grids
        yield from self._dive_and_anneal(tree, local_search)

    def _improve(
        self, local_search: LocalSearch, relaxed: Shop, feasibility: Feasibility | None = None
    ) -> Stages:
        """`relaxed` has the releases that the constraints imply."""
        run, encoding = self.run, self.encoding

        def transport() -> None:
            lengths, plan = self.relaxation.lengths, local_search.best()
            charged = charge_for_time(encoding, relaxed, lengths, plan, run.control)
            self._warm_prices = charged.prices
            run.raise_bound(charged.bound)
            dispatch(local_search, feasibility, np.maximum(charged.ends, encoding.due))

        fewest = self.params.fewest_transported * run.uses(Common.SHORTCUT)
        if relaxed.is_weighted and self.n_jobs >= fewest and run.uses(Rule.TRANSPORT):
            yield Stage("transport", transport, optional=True)
        elif relaxed.is_weighted:
            yield Stage(
                "priority rules", dispatch, local_search, feasibility, encoding.due, once=True
            )
        yield local_search.next_stage()

    def _fits_a_grid(self) -> bool:
        """Prices count on work for every machine, and a hook's numbering may keep spare ones."""
        fits = self.encoding.n_machines <= self.n_jobs <= self.params.most_items
        return fits and self.run.uses(Rule.NETWORK)

    def _smooths(self) -> bool:
        run, params = self.run, self.params
        fewest = max(
            params.fewest_smoothed * run.uses(Common.SHORTCUT), self.encoding.n_machines + 1
        )
        suits = self.is_plain and fewest <= self.n_jobs <= params.most_smoothed
        return suits and not self.encoding.shop.is_weighted and run.uses(Common.SMOOTHING)

    def _dive_and_anneal(self, tree: Tree, local_search: LocalSearch) -> Stages:
        run, n_jobs = self.run, self.n_jobs
        if run.restricted:
            yield Stage("search", run.search, tree)
            return
        search = run.open(tree)

        def dive(moves: int) -> None:
            search.advance(moves // n_jobs**2 + 1)

        anneal = Turn("local search", local_search.anneal, run.uses(Common.HEURISTIC))
        yield Rounds([Turn("search", dive), anneal], local_search.moves)

    def _bound(self, shop: Shop) -> None:
        self.relaxation = rest_bound(shop, self.run.control)
        if self.run.uses(Rule.ROOT_BOUND):
            self.run.raise_bound(self.relaxation.value)
            if self.method == "auto" and not shop.is_weighted:
                self.run.raise_bound(unreleased_bound(self.encoding, self.relaxation.lengths))

    def _priority_rule(self, rule: PriorityRule) -> Stage:
        def dispatch(rule: PriorityRule) -> None:
            plan = by_rule(self.encoding.shop, rule, self.run.control)
            self.run.offer(plan, repair=self.method == "nessah")
            self.plan = min(self.plan, plan, key=self.encoding.cost)

        applies = self.run.uses(Common.HEURISTIC)
        return Stage("priority rules", dispatch, rule, applies=applies, once=True)

    def _sweep(self, tree: Callable[[], Tree], *widths: int) -> Stage:
        def sweep() -> None:
            made = tree()
            for width in widths:
                self.run.sweep(made, width)

        applies = self.run.uses(Common.SHORTCUT) and not self.run.hooked
        return Stage("bounds", sweep, applies=applies, once=True)

    def _swept_tree(self) -> Tree:
        """A sweep's own dominance finds the better swaps at less cost."""
        return self._unpriced_tree(swaps=False)

    def _unpriced_tree(self, swaps: bool = True) -> Tree:
        run = self.run
        if run.restricted:  # lists miss schedules that a hook may prefer
            return PlainTree(self.relaxation)
        shop = self.encoding.shop
        fs_active = run.uses(Rule.FS_ACTIVE) and not shop.is_weighted
        fs_active = fs_active and obeys_triangle(shop, run.control)
        completes = self.method == "nessah" and run.uses(Common.HEURISTIC)
        queues = self.method == "auto" and self.n_jobs <= self.params.most_queued
        rules = fs_active, swaps and run.uses(Rule.SWAP), completes, queues and run.uses(Rule.QUEUE)
        return ListTree(self.relaxation, *rules)
