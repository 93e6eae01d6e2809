"""One solve: its incumbent, its bound, its limits and its observers."""

import logging
import math
import threading
import time
import warnings
from abc import ABC, abstractmethod
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from bnb.engine.explorer import Counts
from bnb.engine.memory import default_memory_limit
from bnb.engine.options import Options
from bnb.engine.result import (
    HookStats,
    Progress,
    Result,
    Solution,
    Stats,
    Status,
    StopReason,
    relative_gap,
)
from bnb.engine.signals import DeferredSignals
from bnb.kernels.runtime.answers import check_answer
from bnb.kernels.runtime.control import INFINITE, Control, Halt, TooLarge
from bnb.kernels.runtime.team import Team

log = logging.getLogger("bnb")
PROGRESS_SECONDS = 0.1
LOG_SECONDS = 1.0  # between lines about the bound, which may rise at every dive
MAX_HISTORY = 2000
SWEEP_BYTES = 3 * 2**30  # what an exact sweep may take, unless a memory limit allows it more


class Run(ABC):
    """A subclass writes `solve` as straight-line code. Any limit unwinds it by raising Halt.

    The incumbent and the bound are valid at every moment, so there is nothing to clean up.
    """

    def __init__(self, options: Options, lower_bound: float = -math.inf) -> None:
        self.started = time.perf_counter()
        self.options = options
        memory = default_memory_limit() if options.memory_limit is None else options.memory_limit
        seconds = math.inf if options.time_limit is None else options.time_limit
        self.control = Control(seconds, int(min(memory, INFINITE)))
        self.most_sweep_bytes = SWEEP_BYTES if options.memory_limit is None else INFINITE
        self.team = Team(self.control)
        # Held around all shared state and every Python hook, so that hooks never overlap.
        self.lock = threading.RLock()

        self.objective: float = math.inf
        self.best: Any = None
        self.lower_bound = lower_bound
        self.exhausted = False  # no solution below `objective` is left anywhere

        self.nodes = 0
        self.dived = 0  # the nodes and sweeps that a checkpoint can go on from
        self.cuts: Counter[str] = Counter()
        self._hook_counts: dict[str, dict[str, float]] = defaultdict(lambda: defaultdict(int))
        self.warnings: list[str] = []  # for the caller, once the run is over
        self._phases: dict[str, float] = {}
        self._phase, self._phase_started = "setup", self.started
        self._history: list[tuple[float, float | None, float]] = []
        self._next_progress = self._next_log = 0.0
        self._logged_bound = lower_bound
        self._explanation: str | None = None
        self._log_level = logging.INFO

    @abstractmethod
    def solve(self) -> None:
        """Return once the incumbent is proved optimal, or the problem infeasible."""

    @abstractmethod
    def present(self, solution: Any) -> Any:
        """A solution as the user should see it."""

    def reported(self, cost: float) -> float:
        """A cost or a bound as the user should see it. It must rise with the solver's."""
        return cost

    def save(self, last: bool) -> None:  # noqa: B027
        """Write the checkpoint, if there is one: when it is due, or for the `last` time."""

    def explain(self) -> str | None:
        """Why there is no solution. It is asked once that is proved."""
        return None

    def try_out(self) -> None:
        """Solve as a part of another run: with no result, and no word in the INFO log."""
        self._log_level = logging.DEBUG
        self._solve_until_halted()

    def execute(self) -> Result[Any]:
        control, result = self.control, None
        try:
            with DeferredSignals(control):
                try:
                    self._solve_until_halted()
                finally:
                    self.save(last=True)
                if self.exhausted and self.objective == math.inf and control.error is None:
                    self._enter("explanation")
                    self._explanation = self.explain()
                if control.error is None:
                    self._report_progress()
                if control.error is None or isinstance(control.error, KeyboardInterrupt):
                    result = self._result(interrupted=control.error is not None)
            if control.error is not None:
                raise control.error
        except KeyboardInterrupt as interrupt:
            if result is None or result.stop_reason != StopReason.INTERRUPTED:
                result = self._result(interrupted=True)  # it came just as the run was ending
            interrupt.result = result  # type: ignore[attr-defined]
            raise
        finally:
            control.error = None  # its traceback leads back here
        for message in self.warnings:
            warnings.warn(message, stacklevel=3)
        assert result is not None
        return result

    def _solve_until_halted(self) -> None:
        try:
            self.control.on_poll = self._on_poll
            self.team.grow(self.options.threads)
            self.solve()
        except Halt:
            pass
        except (MemoryError, TooLarge):
            self.control.halt("memory_limit")
        finally:
            self.control.on_poll = None
            self.team.close()

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self.started

    def record(self, cost: float, solution: Any) -> None:
        """Take a solution that is known to be allowed, if it is the best so far."""
        with self.lock:
            if cost < self.objective:
                self.objective, self.best = cost, solution
                self.lower_bound = min(self.lower_bound, cost)
                self._note_change()
                details = self.seconds, self.reported(cost), self._phase
                log.log(self._log_level, "%.3f s: solution %s (%s)", *details)
                if self.options.on_incumbent is not None and self.control.error is None:
                    found = Solution(self.reported(cost), self.present(solution), self.seconds)
                    with suppress(Halt):  # the caller still has nodes to hand back
                        self.call(self.options.on_incumbent, found, "on_incumbent")

    def raise_bound(self, bound: float) -> None:
        """Take a bound on every allowed solution that is cheaper than the incumbent."""
        with self.lock:
            bound = min(bound, self.objective)
            if bound == math.inf:
                self.exhausted = True
                self.control.halt("finished")
            elif bound > self.lower_bound:
                self.lower_bound = bound
                self._note_change()
                self._log_bound()

    def count(self, counts: Counts) -> None:
        with self.lock:
            for key, amount in counts.items():
                if isinstance(key, str):
                    self.cuts[key] += int(amount)
                else:
                    self._hook_counts[key[0]][key[1]] += amount

    def call(self, function: Callable[[Any], Any], argument: Any, hook: str | None = None) -> Any:
        """Call the user's code. Its exception is set aside, so that no solver takes it for ours."""
        begun = time.perf_counter()
        try:
            answer = self.control.call(function, argument)
            if hook is not None:
                check_answer(hook, answer)
            return answer
        except BaseException as error:
            self.control.fail(error)
        finally:
            if hook is not None:
                self.count({(hook, "calls"): 1, (hook, "seconds"): time.perf_counter() - begun})
        raise Halt

    def nodes_left(self) -> int:
        limit = self.options.node_limit
        return INFINITE if limit is None or limit >= INFINITE else int(limit) - self.nodes

    def seconds_left(self) -> float:
        limit = self.options.time_limit
        return math.inf if limit is None else limit - self.seconds

    def sweep_room(self) -> int:
        """The bytes that a sweep may take."""
        return min(self.control.spare(), self.most_sweep_bytes)

    def check(self) -> None:
        """Raise Halt if the gap is closed or a limit is reached."""
        if self.options.stop is not None and self.options.stop.is_set():
            self.control.halt("stopped")
        self.control.check()

    @contextmanager
    def phase(self, name: str) -> Iterator[None]:
        """Time a stage of the work, and stop before or after it if the run is over."""
        self.check()
        outer = self._phase
        self._enter(name)
        try:
            yield
        finally:
            self._enter(outer)
        log.debug("%.3f s: %s left %s", self.seconds, name, self._standing())
        self.check()

    def _enter(self, phase: str) -> None:
        now = time.perf_counter()
        self._phases[self._phase] = self._phases.get(self._phase, 0) + now - self._phase_started
        self._phase, self._phase_started = phase, now

    def _note_change(self) -> None:
        if len(self._history) >= MAX_HISTORY:
            del self._history[1::2]
        objective, lower_bound = self._standing()
        self._history.append((self.seconds, objective, lower_bound))
        if lower_bound == objective:
            self.control.halt("finished")
        elif objective is not None and (
            relative_gap(objective, lower_bound) <= self.options.gap
            or objective - lower_bound <= self.options.absolute_gap
        ):
            self.control.halt("gap")

    def _log_bound(self) -> None:
        if self.lower_bound > self._logged_bound and self.seconds >= self._next_log:
            self._logged_bound = self.lower_bound
            self._next_log = self.seconds + min(self.seconds, LOG_SECONDS)
            details = self.seconds, self.reported(self.lower_bound), self._phase
            log.log(self._log_level, "%.3f s: bound %s (%s)", *details)

    def _standing(self) -> tuple[float | None, float]:
        """The objective, if there is one, and the lower bound, as the user should see them."""
        objective = None if self.objective == math.inf else self.reported(self.objective)
        return objective, self.reported(self.lower_bound)

    def _on_poll(self) -> None:
        """Called from the kernels every few milliseconds, on the thread that began the run."""
        if self.options.stop is not None and self.options.stop.is_set():
            self.control.halt("stopped")
        if self.options.on_progress is not None and self.seconds >= self._next_progress:
            self._report_progress()
            self._next_progress = self.seconds + PROGRESS_SECONDS
        self._log_bound()
        self.save(last=False)

    def _report_progress(self) -> None:
        if self.options.on_progress is not None:
            with self.lock, suppress(Halt):
                progress = Progress(*self._standing(), self.nodes, self.seconds, self._phase)
                self.call(self.options.on_progress, progress, "on_progress")

    def _result(self, interrupted: bool = False) -> Result[Any]:
        objective, lower_bound = self._standing()
        if objective is None:
            status = Status.INFEASIBLE if self.exhausted else Status.UNKNOWN
        else:
            status = Status.OPTIMAL if objective == lower_bound else Status.FEASIBLE
        if interrupted:
            reason = StopReason.INTERRUPTED
        elif status in (Status.OPTIMAL, Status.INFEASIBLE):
            reason = StopReason.FINISHED
        elif self.control.reason is None:
            raise AssertionError("the solver returned with the gap open")
        else:
            reason = StopReason(self.control.reason)
        schedule = None if objective is None else self.present(self.best)
        self._enter(self._phase)
        log.info("%.3f s: %s, %s [%s, %s]", self.seconds, status, reason, lower_bound, objective)
        return Result(
            status, reason, objective, lower_bound, schedule, self._stats(), self._explanation
        )

    def _stats(self) -> Stats:
        self._hook_counts["bound"]["cuts"] = self.cuts["bound hook"]  # only a search can tell those
        hooks = {
            name: HookStats(int(tally["calls"]), int(tally["cuts"]), tally["seconds"])
            for name, tally in self._hook_counts.items()
            if tally["calls"]
        }
        phases, cuts, history = dict(self._phases), dict(self.cuts), tuple(self._history)
        return Stats(self.nodes, self.seconds, phases, cuts, history, hooks)
