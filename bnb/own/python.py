"""A run on a `Problem`."""

import operator
import pickle
from collections.abc import Iterable
from functools import partial
from typing import Any

import numpy as np

from bnb.engine.custom import Problem
from bnb.engine.explorer import ExplorerFactory
from bnb.engine.frontier import Open
from bnb.engine.options import Options
from bnb.kernels.arrays import Arrays
from bnb.kernels.runtime.answers import check_function
from bnb.own.explorer import StateExplorer, number
from bnb.own.run import OwnRun, Saved


class PythonRun(OwnRun):
    def __init__(self, problem: Problem[Any], options: Options) -> None:
        if not isinstance(problem, Problem):
            raise TypeError(
                "expected a scheduling instance, or a bnb.Problem with the methods root, branch, "
                f"bound and objective; got {type(problem).__name__}"
            )
        given = {"prune": options.prune, "bound": options.bound}
        self.hooks = {name: hook for name, hook in given.items() if hook is not None}
        if not all(map(callable, self.hooks.values())):
            raise TypeError("compiled hooks cannot read the states of a Problem of your own")
        for name in ("root", "branch", "bound", "objective"):
            check_function(
                f"a Problem's {name}", getattr(problem, name), name in ("root", "branch")
            )
        super().__init__(options)
        self.problem = problem

    def present(self, solution: Any) -> Any:
        return solution

    def begin(self) -> ExplorerFactory:
        problem, options = self.problem, self.options
        state = self.call(operator.call, problem.root)
        self._root_bound = number(self.call(problem.bound, state))
        self.raise_bound(self._root_bound)
        # A hook may refuse all that lies below the better of two states.
        dominance = getattr(problem, "dominance", None)
        if not callable(dominance) or not (options.prune is None or options.order_free):
            dominance = None
        return partial(StateExplorer, problem, (self._root_bound, 0, state), dominance, self.hooks)

    def cost_of(self, state: Any) -> float | None:
        cost = self.call(self.problem.objective, state)
        return None if cost is None else number(cost)

    def identity(self) -> object:
        return f"a Problem whose root has the bound {self._root_bound}"

    def pack(self, saved: tuple[Any, float, Iterable[Open] | None]) -> Arrays:
        best, bound, nodes = saved
        try:
            data = pickle.dumps((best, bound, None if nodes is None else list(nodes)))
        except (pickle.PicklingError, AttributeError, TypeError) as error:
            raise TypeError(f"a checkpoint needs states that pickle: {error}") from None
        return {"pickle": np.frombuffer(data, np.uint8)}

    def unpack(self, arrays: Arrays) -> Saved:
        saved: Saved = pickle.loads(arrays["pickle"].tobytes())
        return saved
