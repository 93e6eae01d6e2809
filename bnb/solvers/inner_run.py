"""A run on behalf of another: it shares that one's limits, and reports to it as it goes."""

import threading
from abc import abstractmethod
from contextlib import suppress
from typing import Any

from bnb.engine.options import Options
from bnb.kernels.runtime.control import INFINITE, Halt
from bnb.problems.instance import Instance
from bnb.solvers.encoding import Plan
from bnb.solvers.run import PlanRun


class InnerRun(PlanRun):
    """It has no hooks. `limits` are options of its own."""

    def __init__(self, outer: PlanRun, instance: Instance, **limits: Any) -> None:
        given = outer.options
        inherited: dict[str, Any] = {
            "strategy": "depth-first" if callable(given.strategy) else given.strategy,
            "method": given.method,
            "time_limit": max(outer.seconds_left(), 0),
            "threads": given.threads,
            "seed": given.seed,
            "executor": given.executor,
        }
        options = Options(**inherited | limits)
        super().__init__(outer._find_solver, instance, options, outer._without)
        self.most_sweep_bytes = outer.most_sweep_bytes
        self._outer, self._thread, self._reported_nodes = outer, threading.get_ident(), 0
        self._unseen: Plan | None = None  # its best, until it has been handed over

    @abstractmethod
    def _hand_over(self, plan: Plan) -> None: ...

    @abstractmethod
    def _hand_over_bound(self) -> None: ...

    def solve(self) -> None:
        try:
            super().solve()
        finally:
            self._report()

    def try_out(self) -> None:
        super().try_out()
        if (error := self.control.error) is not None:
            self._outer.control.fail(error)
            self.control.error = None  # its traceback leads back here

    def record(self, cost: float, solution: Plan) -> None:
        with self.lock:
            if cost < self.objective:
                super().record(cost, solution)
                self._unseen = solution
        if threading.get_ident() == self._thread:
            self._report()

    def raise_bound(self, bound: float) -> None:
        super().raise_bound(bound)
        if threading.get_ident() == self._thread:
            self._report()

    def nodes_left(self) -> int:
        left = self._outer.nodes_left()
        return left - (self.nodes - self._reported_nodes) * (left < INFINITE)

    def check(self) -> None:
        if threading.get_ident() == self._thread:
            self._outer.check()
        super().check()

    def _on_poll(self) -> None:
        self._report()

    def _report(self) -> None:
        """Hand over all that is new, and stop if the outer run is over."""
        outer = self._outer
        with self.lock:
            plan, self._unseen = self._unseen, None
            outer.nodes += self.nodes - self._reported_nodes
            self._reported_nodes = self.nodes
            outer.count(self.cuts)
            self.cuts.clear()
            if plan is not None and self.control.error is None and outer.control.error is None:
                with suppress(Halt):  # the caller may still have nodes to hand back
                    self._hand_over(plan)
            self._hand_over_bound()
        try:
            outer.check()
        except Halt:
            self.control.halt("stopped")
