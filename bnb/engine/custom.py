"""Users' own problems, written in Python, on the same driver."""

import math
import operator
import time
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any, Generic, NamedTuple, Protocol, TypeVar, runtime_checkable

import numpy as np

from bnb.engine.explorer import Outcome
from bnb.engine.frontier import Open
from bnb.engine.options import Options
from bnb.engine.run import Run
from bnb.engine.search import Search
from bnb.kernels.runtime.answers import check_answer, check_function, is_cut
from bnb.kernels.runtime.control import Control, Halt

State = TypeVar("State")

ROUNDING = 1e-6  # a bound may pass an objective by this share before it is called wrong


@runtime_checkable
class Problem(Protocol, Generic[State]):
    """A minimisation problem of your own. States can be anything, and are never changed."""

    def root(self) -> State:
        """The state in which nothing is decided."""

    def branch(self, state: State) -> Iterable[State]:
        """The children of a state, which between them cover its completions."""

    def bound(self, state: State) -> float:
        """A lower bound on the objective of a state and of everything below it."""

    def objective(self, state: State) -> float | None:
        """The cost of a state that is a solution, and None for any other."""


class StateNode(NamedTuple):
    """A node of a `Problem`, as hooks see it."""

    bound: float
    depth: int
    state: Any


class CustomRun(Run):
    def __init__(self, problem: Problem[Any], options: Options) -> None:
        if not isinstance(problem, Problem):
            raise TypeError(
                "expected a scheduling instance, or a bnb.Problem with the methods root, branch, "
                f"bound and objective; got {type(problem).__name__}"
            )
        if options.method != "auto":
            raise ValueError(f"a Problem of your own has no method {options.method!r}")
        if not all(hook is None or callable(hook) for hook in (options.prune, options.bound)):
            raise TypeError("compiled hooks cannot read the states of a Problem of your own")
        if options.checkpoint is not None:
            raise ValueError("a checkpoint cannot hold the states of a Problem of your own")
        for name in ("root", "branch", "bound", "objective"):
            check_function(
                f"a Problem's {name}", getattr(problem, name), name in ("root", "branch")
            )
        super().__init__(options)
        self.problem = problem

    def present(self, solution: Any) -> Any:
        return solution

    def raise_bound(self, bound: float) -> None:
        super().raise_bound(_number(bound))

    def solve(self) -> None:
        problem, options = self.problem, self.options
        cutoffs = [math.inf]
        if options.initial is not None:
            cost = self.call(problem.objective, options.initial)
            if cost is None:
                raise ValueError("initial is not a solution: its objective is None")
            if options.prune is None:
                self.record(_number(cost), options.initial)
            else:  # only a search can put its ancestors to the hook, so it just narrows the first
                cutoffs.insert(0, math.nextafter(cost, math.inf))
        state = self.call(operator.call, problem.root)
        root = _number(self.call(problem.bound, state)), 0, state
        self.raise_bound(root[0])
        factory = partial(StateExplorer, problem, root, options.prune, options.bound)
        for cutoff in cutoffs:
            Search(self, factory, cutoff).advance()


class StateExplorer:
    budgets = (2000, 32)
    compiled = False

    def __init__(
        self,
        problem: Problem[Any],
        root: Open,
        prune: Callable[[StateNode], object] | None,
        bound: Callable[[StateNode], float] | None,
        control: Control,
        threads: int,
    ) -> None:
        self.problem, self._root, self.control = problem, root, control
        self.prune, self.bound_hook = prune, bound

    def root(self) -> Open:
        return self._root

    def view(self, node: Open) -> StateNode:
        return StateNode(*node)

    def dive(
        self, rank: int, nodes: list[Open], cutoff: float, budget: int, seconds: float
    ) -> Outcome:
        # Nearly all of a dive is the user's code.
        outcome: Outcome = self.control.call(partial(self._dive, cutoff, budget, seconds), nodes)
        return outcome

    def _dive(self, cutoff: float, budget: int, seconds: float, nodes: list[Open]) -> Outcome:
        problem, check = self.problem, self.control.check
        branch, bound_of, objective = problem.branch, problem.bound, problem.objective
        hooked = self.prune is not None or self.bound_hook is not None
        timed, until = seconds < math.inf, time.monotonic() + seconds
        stack, entered, found, cuts = nodes.copy(), 0, None, {"bound": 0}
        try:
            while stack and entered < budget and found is None:
                if timed and entered and time.monotonic() > until:
                    break
                check()
                bound, depth, state = stack[-1]
                if bound >= cutoff:
                    cuts["bound"] += 1
                    del stack[-1]
                    continue
                entered += 1
                if hooked:
                    bound = self._consult(stack[-1], cutoff, cuts)
                if bound < cutoff and (cost := objective(state)) is not None and not cost >= cutoff:
                    cutoff = _cost(cost, bound)
                    found = cutoff, state
                children = []
                for child in branch(state) if bound < cutoff else ():
                    check()
                    child_bound = bound_of(child)
                    if child_bound >= cutoff:
                        cuts["bound"] += 1
                    elif child_bound >= bound:
                        children.append((child_bound, depth + 1, child))
                    else:
                        children.append((max(_number(child_bound), bound), depth + 1, child))
                children.sort(key=_bound)
                children.reverse()
                stack[-1:] = children  # only now, so that an exception leaves the node open
        except Halt:
            pass
        except BaseException as error:
            self.control.fail(error)
        return stack, entered, found, cuts

    def _consult(self, node: Open, cutoff: float, cuts: dict[str, int]) -> float:
        """A node's bound once the hooks have spoken."""
        view, bound, rule = StateNode(*node), node[0], "bound hook"
        if self.prune is not None and (answer := self.prune(view)) is not False and is_cut(answer):
            bound, rule = math.inf, "prune hook"
        elif self.bound_hook is not None:
            check_answer("bound", raised := self.bound_hook(view))
            bound = max(bound, _number(raised))
        if bound >= cutoff:
            cuts[rule] = cuts.get(rule, 0) + 1
        return bound


_bound = operator.itemgetter(0)


def _number(value: Any) -> float:
    """A bound or an objective as a Python number: NumPy's wrap around, and are not JSON."""
    if value != value:
        raise ValueError("a bound or an objective is NaN")
    number: float = value.item() if isinstance(value, np.generic | np.ndarray) else value
    return number


def _cost(objective: Any, bound: Any) -> float:
    cost, bound = _number(objective), _number(bound)
    if bound > cost and not math.isclose(bound, cost, rel_tol=ROUNDING, abs_tol=ROUNDING):
        raise ValueError(f"a bound is wrong: it is {bound}, above a solution that costs {cost}")
    return cost
