"""The methods for parallel setups, each in rising order of effort. See docs/parallel-setups.md."""

from collections.abc import Callable
from functools import partial

from bnb.engine.pipeline import Rounds, Stage, Stages, Turn
from bnb.kernels.parallel_setups.dispatch import PriorityRule, by_release, by_rule
from bnb.kernels.parallel_setups.grid_tree import PreemptiveTree
from bnb.kernels.parallel_setups.list_tree import ListTree, obeys_triangle
from bnb.kernels.parallel_setups.preemptive import PreemptiveBound
from bnb.kernels.parallel_setups.shop import Shop
from bnb.kernels.parallel_setups.turn_tree import PlainTree
from bnb.kernels.runtime.control import Control
from bnb.kernels.search.tree import Tree
from bnb.solvers.constraints.machines import ParallelFeasibility
from bnb.solvers.parallel_setups.bounds import named_bounds, unreleased_bound
from bnb.solvers.parallel_setups.constrained import ConstrainedPricing
from bnb.solvers.parallel_setups.encoding import ParallelSetupsEncoding
from bnb.solvers.parallel_setups.local_search import LocalSearch
from bnb.solvers.parallel_setups.params import Params, Rule
from bnb.solvers.parallel_setups.presolve import reduce
from bnb.solvers.parallel_setups.routes import Routes
from bnb.solvers.rules import Common
from bnb.solvers.solver import Solver


class ParallelSetupsSolver(Solver[ParallelSetupsEncoding]):
    methods = "auto", "nessah"
    encode, bounds, params = ParallelSetupsEncoding, named_bounds, Params()

    def stages(self) -> Stages:
        self.plan = by_release(self.encoding.shop)  # the best so far, whatever a prune hook says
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
        relaxation = PreemptiveBound(encoding.shop, run.control)
        if encoding.constrained is None:
            return PlainTree(relaxation)
        feasibility = ParallelFeasibility(run, encoding.constrained, encoding.order)
        feasibility.narrow(0)
        return PreemptiveTree(feasibility.windows, run.uses(Common.SYMMETRY), relaxation)

    def _nessah(self) -> Stages:
        for rule in PriorityRule:
            yield self._priority_rule(rule)
        yield Stage("bounds", lambda: self.run.search(self._unpriced_tree()))

    def _auto(self) -> Stages:
        run, params, n_jobs = self.run, self.params, self.n_jobs
        if n_jobs**2 * self.encoding.shop.n_machines <= params.most_rule_work:
            yield self._priority_rule(PriorityRule.PRTF)
        if n_jobs <= params.few_jobs:
            yield self._sweep(self._unpriced_tree, params.wide_beam)
        local_search = LocalSearch(run, params, self.encoding, self.plan)
        routes, smooths = Routes(local_search), self._smooths()
        if smooths and not local_search.setups_decide:  # its beams will do far better
            local_search.moves = min(local_search.moves, params.moves_before_smoothing)
        yield local_search.next_stage()
        yield from self.presolve(partial(reduce, local_search))
        yield Stage("smoothed dual", routes.smooth, applies=smooths, optional=True)
        yield Stage("prices", routes.by_place, optional=True)

        # Prices count on work for every machine, and a hook's numbering may keep spare ones.
        if run.uses(Rule.NETWORK) and self.encoding.n_machines <= n_jobs <= params.most_items:
            pricing = routes.pricing()
            # With few jobs or long waits, lists may be done in a fraction of the grid's time.
            width = params.list_work_per_cell * pricing.cells // n_jobs**3
            if width >= params.least_list_width * n_jobs:
                yield self._sweep(self._unpriced_tree, min(width, params.wide_beam))
            yield Stage(
                "prices", routes.by_time, pricing, applies=bool(pricing.ticks), optional=True
            )
            del pricing  # and with it the grid

        yield from self._dive_and_anneal(self._unpriced_tree(), local_search)

    def _under_constraints(self, feasibility: ParallelFeasibility) -> Stages:
        run, params, encoding, windows = self.run, self.params, self.encoding, feasibility.windows
        if self.n_jobs**2 * encoding.shop.n_machines <= params.most_first_rule_work:
            self.plan = by_rule(encoding.shop, PriorityRule.PRTF, Control())
        yield from feasibility.stages(encoding.shop.ends(self.plan) - encoding.processing)
        relaxed = Shop(
            encoding.instance.machines, windows.earliest, encoding.processing, encoding.setup
        )
        yield Stage("bounds", self._bound, relaxed)
        tree = PreemptiveTree(windows, run.uses(Common.SYMMETRY), self.relaxation)
        if self.n_jobs <= params.few_jobs:
            yield self._sweep(lambda: tree, params.narrow_beam)
        local_search = LocalSearch(run, params, encoding, feasibility.plan)
        yield local_search.next_stage()
        if encoding.has_initial_setups_only:
            yield Stage("prices", Routes(local_search).by_place, optional=True)
        if run.uses(Rule.NETWORK) and self.n_jobs <= params.most_items:
            pricing = ConstrainedPricing(local_search, windows)
            yield Stage("prices", pricing.search, applies=bool(pricing.ticks), optional=True)
            del pricing  # and with it the grids
        yield from self._dive_and_anneal(tree, local_search)

    def _smooths(self) -> bool:
        run, params = self.run, self.params
        fewest = max(
            params.fewest_smoothed * run.uses(Common.SHORTCUT), self.encoding.n_machines + 1
        )
        suits = self.is_plain and fewest <= self.n_jobs <= params.most_smoothed
        return suits and run.uses(Common.SMOOTHING)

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
        self.relaxation = PreemptiveBound(shop, self.run.control)
        if self.run.uses(Rule.ROOT_BOUND):
            self.run.raise_bound(self.relaxation.value)
            if self.method == "auto":
                self.run.raise_bound(unreleased_bound(self.encoding, self.relaxation.lengths))

    def _priority_rule(self, rule: PriorityRule) -> Stage:
        def dispatch(rule: PriorityRule) -> None:
            plan = by_rule(self.encoding.shop, rule, self.run.control)
            self.run.offer(plan, repair=self.method == "nessah")
            self.plan = min(self.plan, plan, key=self.encoding.cost)

        applies = self.run.uses(Common.HEURISTIC)
        return Stage("priority rules", dispatch, rule, applies=applies, once=True)

    def _sweep(self, tree: Callable[[], Tree], width: int) -> Stage:
        def sweep() -> None:
            self.run.sweep(tree(), width)

        applies = self.run.uses(Common.SHORTCUT) and not self.run.hooked
        return Stage("bounds", sweep, applies=applies, once=True)

    def _unpriced_tree(self) -> Tree:
        run = self.run
        if run.restricted:  # lists miss schedules that a hook may prefer
            return PlainTree(self.relaxation)
        fs_active = run.uses(Rule.FS_ACTIVE) and obeys_triangle(self.encoding.shop, run.control)
        completes = self.method == "nessah" and run.uses(Common.HEURISTIC)
        return ListTree(self.relaxation, fs_active, run.uses(Rule.SWAP), completes)
