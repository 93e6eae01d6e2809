"""The turns of a constrained run: annealing from above, targets from below, and the search."""

from collections.abc import Iterator
from random import Random

from bnb.engine.search import Search
from bnb.kernels.arrays import Values
from bnb.kernels.heads_tails.target_tree import TargetTree
from bnb.kernels.runtime.control import INFINITE
from bnb.kernels.search.tree import Tree
from bnb.solvers.constraints.machines import ParallelFeasibility, anneal
from bnb.solvers.encoding import Plan
from bnb.solvers.heads_tails.params import Params, Rule
from bnb.solvers.heads_tails.shift_rounding import ShiftRounding
from bnb.solvers.heads_tails.shifts import Shifts
from bnb.solvers.heads_tails.targets import Target
from bnb.solvers.rules import Common
from bnb.solvers.solver import Context


class Constrained:
    def __init__(self, run: Context, params: Params, feasibility: ParallelFeasibility) -> None:
        self.run, self.params, self.feasibility = run, params, feasibility
        self.shop, self.seed, self.stride = feasibility.shop, run.seed, 0
        self._targets: dict[int, Target] = {}
        self._weights: Values | None = None
        self._search: Search | None = None
        self._begun_with: object = None
        self._roundings = self._round_for_ever()

    @property
    def top(self) -> int:
        """The target that a better schedule than any known would meet."""
        cost = min(self.run.cutoff, self.shop.cost(self.feasibility.plan))
        return cost - 1 if cost < INFINITE else INFINITE

    def anneal(self, work: int) -> None:
        run, params, shop, feasibility = self.run, self.params, self.shop, self.feasibility
        if run.best is not None:
            self._take(run.best)
        moves = work // (params.move_work * shop.n_jobs)
        cooling = min(moves, params.cooling_moves * shop.n_jobs**2)
        hot = params.hot * feasibility.typical_time
        for _ in range(moves // max(cooling, 1)):
            self.seed += run.team.size
            course = cooling, hot, hot / params.cooling
            self._take(anneal(run, shop, feasibility.plan, self.seed, *course))

    def round(self, work: int) -> None:
        work *= self.params.shift_rounding_share
        while work > 0:
            work -= next(self._roundings, INFINITE)
            self.run.control.check()

    def _round_for_ever(self) -> Iterator[int]:
        """Each aims at the bound, just below the incumbent, or half-way."""
        run, params, feasibility, random = (
            self.run,
            self.params,
            self.feasibility,
            Random(self.seed),
        )
        while True:
            low, high = min(run.lower_bound, self.top), self.top
            target = self._target(
                high if high == INFINITE else random.choice([low, (low + high) // 2, high])
            )
            shifts = Shifts(target.windows, params, run.control)
            is_crowded = shifts.jobs.sum() > params.rounding_jobs * shifts.counts.sum()
            if target.is_refuted or is_crowded or not shifts.can_weigh:
                yield INFINITE
                continue
            plan = yield from ShiftRounding(shifts, target.windows.copy(), random).plan(
                feasibility.order
            )
            if plan is not None:
                moves, cold = (
                    params.polish_moves * len(plan) ** 2,
                    params.hot * feasibility.typical_time / params.cooling,
                )
                self._take(anneal(run, self.shop, plan, random.getrandbits(32), moves, cold, cold))
                yield moves * params.move_work * len(plan)

    def _take(self, plan: Plan) -> None:
        """The feasibility search's plan stays the best, whatever a prune hook says."""
        shop, plans = self.shop, [plan, self.feasibility.plan]
        self.feasibility.plan = min(plans, key=lambda each: (shop.lateness(each), shop.cost(each)))
        self.run.offer(plan, repair=False)
        self.run.control.check()

    def refute_from_below(self, work: int) -> None:
        """The stride doubles with each target that falls, and shrinks when one holds."""
        run = self.run
        while run.lower_bound < self.top < INFINITE:
            self.stride = min(self.stride, (self.top - run.lower_bound) // 2)
            if self._attempt(run.lower_bound + self.stride, work):
                self.stride = 2 * self.stride + 1
            elif self.stride:
                self.stride //= self.params.retreat
            else:
                return

    def refute_from_above(self, work: int) -> None:
        if self.top >= self.run.lower_bound:
            self._attempt(self.top, work)

    def dive(self, work: int) -> None:
        """The search begins afresh when its windows have narrowed, as its tree is then sharper."""
        run, target = self.run, self._target(self.top)
        if self._search is None or self._begun_with != (target.time, target.narrowings):
            self._search, self._begun_with = None, (target.time, target.narrowings)
            self._search = run.open(self.tree(), run.cutoff)
        self._search.advance(max(work // (self.params.turn_work * self.shop.n_jobs), 1))

    def tree(self) -> Tree:
        run, time = self.run, self.run.cutoff - (self.run.cutoff < INFINITE)
        if (target := self._target(time)).is_refuted:
            run.raise_bound(time + 1)
        rules = run.uses(Common.SYMMETRY), run.uses(Rule.IDLE_TIME), run.uses(Rule.EQUAL_LENGTH)
        floor = 0 if run.restricted else run.lower_bound  # a hook must see a leaf's true cost
        windows, paths = target.windows.copy(), None  # a tree must not see them narrow
        shifts = Shifts(windows, self.params, run.control)
        if self._weights is not None and shifts.can_weigh and not target.is_refuted:
            paths = shifts.paths(windows, self._weights)
        return TargetTree(windows, floor, paths, *rules)

    def _attempt(self, time: int, work: int) -> bool:
        target = self._target(time)
        if target.attempt(work):
            self._weights = self._weights if target.weights is None else target.weights
            self.run.raise_bound(time + 1)
            self.run.control.check()
        return target.is_refuted

    def _target(self, time: int) -> Target:
        """A new one starts from the next higher one's windows. Few are worth keeping."""
        targets = self._targets
        if time not in targets:
            higher = [each for each in targets if each > time and not targets[each].is_refuted]
            wider = targets[min(higher)].windows if higher else self.feasibility.windows
            for each in [each for each in targets if self.run.lower_bound != each != self.top]:
                del targets[each]
            targets[time] = Target(self.run, self.params, wider, time)
        return targets[time]
