"""Both methods for unit delays ask whether one target after another can be met."""

from functools import cache
from itertools import count, product

from bnb.engine.pipeline import Rounds, Stage, Stages, Turn
from bnb.kernels.unit_delay.guided import GuidedTree
from bnb.kernels.unit_delay.lists import Priority, list_schedule
from bnb.kernels.unit_delay.moukrim import TESTS, MoukrimTree
from bnb.kernels.unit_delay.prefix import OwnedPrefix
from bnb.kernels.unit_delay.shop import Shop
from bnb.solvers.encoding import plan_of
from bnb.solvers.rules import Common
from bnb.solvers.solver import Solver
from bnb.solvers.unit_delay.bounds import named_bounds, refute
from bnb.solvers.unit_delay.encoding import UnitDelayEncoding
from bnb.solvers.unit_delay.local_search import LocalSearch
from bnb.solvers.unit_delay.params import Params, Rule
from bnb.solvers.unit_delay.simplex import Simplex


class UnitDelaySolver(Solver[UnitDelayEncoding]):
    methods = "auto", "moukrim"
    encode, bounds, params = UnitDelayEncoding, named_bounds, Params()
    has_tried_simplex = False

    def stages(self) -> Stages:
        # No order ends sooner. Under a prune hook the run's own bound does not promise that.
        self.least = self.encoding.root_bound
        self.run.raise_bound(self.least)
        self.heuristic, self.seeds = self.run.uses(Common.HEURISTIC), count(self.run.seed)
        return self._auto() if self.method == "auto" else self._moukrim()

    def plain_tree(self) -> GuidedTree:
        return GuidedTree(self.encoding.shop(self.encoding.root_bound), 0, False, False)

    def _auto(self) -> Stages:
        run, work = self.run, self.params.first_work * self.n_jobs
        if self.heuristic:
            root = OwnedPrefix(self.encoding.shop(self.least))
            run.offer(plan_of(list_schedule(root, Priority.BATCHED, postpone=True)), repair=False)
        if run.restricted:
            yield from self._search_every_order(self.params.restricted_work * work)
            return
        while run.lower_bound < run.cutoff:
            run.control.check()
            yield self._rounds_at(run.lower_bound, work)

    def _rounds_at(self, target: int, work: int) -> Rounds:
        """Local search, the fractional program and the tree take turns to meet or refute it."""
        run, params, self.least = self.run, self.params, target
        local_search = LocalSearch(run, params, self.encoding, target, self.seeds)
        shop = local_search.shop
        search = cache(lambda: run.open(self._guided_tree(shop), target + 1))

        def dive(work: int) -> None:
            # On average half of the jobs and kinds are left, and half of their arcs fit.
            program = self.n_jobs * shop.n_kinds * self._node_steps(shop) // 4
            node_work = self.n_jobs + shop.n_kinds * params.child_work + program
            search().advance(max(work // node_work, 1))

        turns = [
            Turn("chains", local_search.fit, self.heuristic),
            Turn("simplex", self._by_simplex, run.uses(Rule.SIMPLEX)),
            Turn("fractional", self._refute, run.uses(Rule.FRACTIONAL)),
            Turn("search", dive),
            Turn("chains", local_search.bisect, self.heuristic),
        ]
        return Rounds(turns, work, until=lambda: run.lower_bound > target)

    def _search_every_order(self, work: int) -> Stages:
        """One search, after three ever dearer ways to an order that the prune hook passes."""
        run, params = self.run, self.params
        yield Stage("fractional", self._refute, work, applies=run.uses(Rule.FRACTIONAL))
        local_search = LocalSearch(run, params, self.encoding, self.least, self.seeds)
        tree = self._guided_tree(local_search.shop)

        def find_a_schedule() -> Stages:
            yield from local_search.draw(work)
            if self.n_jobs**2 <= params.most_trial_children:
                run.open(tree).advance(params.trial_nodes * self.n_jobs)
            yield Stage("repair", run.offer, local_search.drawn)

        yield Stage("chains", find_a_schedule, applies=self.heuristic, once=True)
        yield Stage("search", run.search, tree)

    def _refute(self, work: int) -> None:
        self.least = refute(self.run, self.params, self.encoding, self.least, work)

    def _by_simplex(self, work: int) -> Stages:
        is_due = work >= self.params.simplex_work or not self.run.uses(Common.SHORTCUT)
        if is_due and not self.has_tried_simplex:
            self.has_tried_simplex = True
            yield Stage(
                "simplex", Simplex(self.run, self.params, self.encoding).close_in, once=True
            )

    def _guided_tree(self, shop: Shop) -> GuidedTree:
        rules = self.run.uses(Rule.TWINS), self.run.uses(Rule.SAME_SLOT)
        return GuidedTree(shop, self._node_steps(shop), *rules)

    def _node_steps(self, shop: Shop) -> int:
        run, params = self.run, self.params
        room = run.control.spare() // (params.bytes_per_arc * run.team.size)
        fits = self.n_jobs * shop.n_kinds <= min(params.most_node_arcs, room)
        return params.node_steps if fits and run.uses(Rule.FRACTIONAL) else 0

    def _moukrim(self) -> Stages:
        """The algorithm of Moukrim, Rebaine and Serairi (2014)."""
        run, shop = self.run, self.encoding.shop(self.least)
        if self.heuristic:
            root, plans = OwnedPrefix(shop), []
            for postpone, priority in product((True, False), reversed(Priority)):
                plans.append(plan_of(list_schedule(root, priority, postpone)))
                run.offer(plans[-1], repair=False)
                run.control.check()
            best = min(plans, key=self.encoding.cost)
            yield Stage("repair", run.offer, best, applies=run.restricted, once=True)
        if run.restricted:
            # A hook may put the optimum far above the bound, and failed tests yield no schedule.
            yield Stage("search", run.search, self._moukrim_tree(shop))
            return
        while (target := run.lower_bound) < run.cutoff:
            tree = self._moukrim_tree(self.encoding.shop(target))
            yield Stage("search", run.search, tree, target + 1)

    def _moukrim_tree(self, shop: Shop) -> MoukrimTree:
        tests = [name for name in TESTS if self.run.uses(Rule[name.upper()])]
        twins, same_slot, waiting = map(self.run.uses, (Rule.TWINS, Rule.SAME_SLOT, Rule.WAITING))
        return MoukrimTree(shop, tests, twins, same_slot, waiting, self.heuristic)
