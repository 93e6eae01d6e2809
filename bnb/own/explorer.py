"""Dives and sweeps through the states of a problem in Python."""

import math
import operator
import time
from collections import defaultdict
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from bnb.engine.custom import Problem, StateNode
from bnb.engine.explorer import Found, Outcome, Swept
from bnb.engine.frontier import Open
from bnb.kernels.runtime.answers import check_answer, is_cut
from bnb.kernels.runtime.control import Control, Halt
from bnb.kernels.runtime.team import Team
from bnb.own.fronts import Fronts

ROUNDING = 1e-6  # a bound may pass an objective by this share before it is called wrong
MOST_OPEN = 10_000  # nodes, beyond which a dive hands them back to be counted against the memory
SURPLUS = 4  # children that a sweep holds for each place in a level, before it drops the worst
PLACE_BYTES = 4000  # those children, and their entries in the memory

StateHook = Callable[[StateNode[Any]], Any]
_bound = operator.itemgetter(0)


class StateExplorer:
    budgets = (2000, 32)
    compiled = False

    def __init__(
        self,
        problem: Problem[Any],
        root: Open,
        dominance: Callable[[Any], Any] | None,
        hooks: dict[str, StateHook],
        control: Control,
        threads: int,
    ) -> None:
        self.problem, self._root, self.control = problem, root, control
        self.dominance, self.hooks = dominance, hooks
        self._memory = self._new_memory()
        self._begin(math.inf)

    def root(self) -> Open:
        return self._root

    def view(self, node: Open) -> StateNode[Any]:
        return StateNode(*node)

    def place_bytes(self) -> int:
        return PLACE_BYTES

    def dive(
        self, rank: int, nodes: list[Open], cutoff: float, budget: int, seconds: float
    ) -> Outcome:
        stack = nodes.copy()
        self._begin(cutoff)
        self._guard(partial(self._expand, stack, stack, self._memory, seconds=seconds), budget)
        return stack, self._entered, self._found, self._counts

    def sweep(self, team: Team, width: int, cutoff: float, budget: int) -> Swept:
        self._begin(cutoff)
        self._guard(partial(self._sweep, width), budget)
        return self._proved, self._entered, self._found, self._counts

    def _begin(self, cutoff: float) -> None:
        self._cutoff, self._entered, self._proved = cutoff, 0, -math.inf
        self._found: Found = None
        self._counts: dict[Any, float] = defaultdict(int)

    def _guard(self, search: Callable[[int], None], budget: int) -> None:
        """Nearly all of a search is the user's code."""
        try:
            self.control.call(search, budget)
        except Halt:
            pass
        except BaseException as error:
            self.control.fail(error)

    def _sweep(self, width: int, budget: int) -> None:
        level, dropped = [self._root], math.inf
        while level and self._entered + len(level) <= budget:
            children, memory = list[Open](), self._new_memory()
            level.reverse()
            while level:
                self._expand(level, children, memory, max(width // SURPLUS, 1))
                if len(children) > SURPLUS * width or not level:
                    dropped = min(dropped, self._thin(children, width, memory))
            level = children
            self._proved = min(dropped, self._cutoff, level[0][0] if level else math.inf)

    def _thin(self, nodes: list[Open], width: int, memory: Fronts | None) -> float:
        """Keep the best nodes, in order. Returns a bound on those that are dropped."""
        kept = []
        for node in nodes:
            self.control.check()
            if node[0] < self._cutoff and not (memory and self._is_beaten(node, memory)):
                kept.append(node)
        kept.sort(key=_bound)
        nodes[:] = kept[:width]
        return kept[width][0] if len(kept) > width else math.inf

    def _new_memory(self) -> Fronts | None:
        return None if self.dominance is None else Fronts(self.dominance, self.control)

    def _expand(
        self,
        parents: list[Open],
        children: list[Open],
        memory: Fronts | None,
        budget: int,
        seconds: float = math.inf,
    ) -> None:
        """Take parents from the end, until a solution or a limit. A dive passes one list twice."""
        problem, check, counts = self.problem, self.control.check, self._counts
        branch, bound_of, objective = problem.branch, problem.bound, problem.objective
        cutoff, hooked, is_dive, found = self._cutoff, bool(self.hooks), parents is children, False
        timed, until = seconds < math.inf, time.monotonic() + seconds
        most = len(children) + MOST_OPEN
        while parents and budget and not found and len(children) <= most:
            check()
            bound, depth, state = node = parents[-1]
            if bound >= cutoff or (memory and is_dive and self._is_beaten(node, memory)):
                counts["bound"] += bound >= cutoff
                del parents[-1]
                continue
            self._entered += 1
            budget = 0 if timed and time.monotonic() > until else budget - 1
            if hooked:
                bound = self._consult(node)
            if bound < cutoff and (cost := objective(state)) is not None:
                cost = cost if type(cost) is int else number(cost)
                if found := cost < cutoff:
                    self._cutoff = cutoff = _cost(cost, bound)
                    self._found = cutoff, state
            family = []
            for child in branch(state) if bound < cutoff else ():
                check()
                if type(least := bound_of(child)) is not int:
                    least = number(least)
                if least >= cutoff:
                    counts["bound"] += 1
                    continue
                node = least if least > bound else bound, depth + 1, child
                if memory is None or self._admit(node, memory):
                    family.append(node)
            if is_dive:  # only now, so that an exception leaves the parent open
                family.sort(key=_bound)
                family.reverse()
                parents[-1:] = family
            else:
                children += family
                del parents[-1]

    def _is_beaten(self, node: Open, memory: Fronts) -> bool:
        self._counts["memory"] += (is_beaten := memory.is_beaten(node[2]))
        return is_beaten

    def _admit(self, node: Open, memory: Fronts) -> bool:
        if "prune" in self.hooks and self._is_refused(node):  # it must dominate no other
            return False
        if not (is_new := memory.admit(node[2])):
            self._counts["memory"] += 1
        return is_new

    def _consult(self, node: Open) -> float:
        """A node's bound once the hooks have spoken."""
        if "prune" in self.hooks and self._is_refused(node):
            return math.inf
        if "bound" not in self.hooks:
            return node[0]
        check_answer("bound", raised := self._ask("bound", node))
        if (bound := max(node[0], number(raised))) >= self._cutoff:
            self._counts["bound hook"] += 1
        return bound

    def _is_refused(self, node: Open) -> bool:
        if (answer := self._ask("prune", node)) is False or not is_cut(answer):
            return False
        self._counts["prune hook"] += 1
        self._counts["prune", "cuts"] += 1
        return True

    def _ask(self, hook: str, node: Open) -> Any:
        begun = time.perf_counter()
        answer = self.hooks[hook](StateNode(*node))
        self._counts[hook, "seconds"] += time.perf_counter() - begun
        self._counts[hook, "calls"] += 1
        return answer


def number(value: Any) -> float:
    """A bound or an objective as a Python number: NumPy's wrap or round, and are not JSON."""
    if value != value:
        raise ValueError("a bound or an objective is NaN")
    plain: float = value.item() if isinstance(value, np.generic | np.ndarray) else value
    return plain


def _cost(cost: float, bound: float) -> float:
    if bound > cost and not math.isclose(bound, cost, rel_tol=ROUNDING, abs_tol=ROUNDING):
        raise ValueError(f"a bound is wrong: it is {bound}, above a solution that costs {cost}")
    return cost
