"""Solves the parts of a reduction, each in a run of its own."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import count
from typing import TYPE_CHECKING, Any

import numpy as np

from bnb.kernels.runtime.control import Account
from bnb.solvers.encoding import Plan, plan_of
from bnb.solvers.inner_run import InnerRun
from bnb.solvers.reduction import Part, Reduction
from bnb.solvers.run import PlanRun

if TYPE_CHECKING:
    from bnb.engine.checkpoint import InnerFile
    from bnb.solvers.checkpoint import Checkpoint

MEMORY_SHARE = 15 / 16  # the outer run needs little meanwhile


@dataclass
class Standing:
    """A part's best plan and bound: a state worth keeping."""

    plan: Plan
    bound: int = 0
    is_solved: bool = False
    steps: int = 0  # rises whenever its own checkpoint has gained


class Parts:
    def __init__(self, run: PlanRun, reduction: Reduction) -> None:
        self.run, self.reduction = run, reduction
        self.standings = [
            run.keep(_name(part), Standing(self._restrict(part))) for part in reduction.parts
        ]

    def solve(self) -> None:
        """Small parts go first. Each open one has an equal share of the time, and of the gap."""
        run, parts = self.run, self.reduction.parts
        options, account = run.options, Account(run.control)
        account.resize(memory := int(run.control.spare() * MEMORY_SHARE))
        gap = max(options.absolute_gap, options.gap * run.reported(run.lower_bound))
        gap /= run.encoding.scale.cost_step * len(parts)
        self.offer()
        self.raise_bound()
        for lap in count():
            waiting = [index for index, it in enumerate(self.standings) if not it.is_solved]
            waiting.sort(key=lambda index: len(parts[index].jobs))
            for done, index in enumerate(waiting):
                seconds = max(run.seconds_left(), 0) / (len(waiting) - done)
                limits = {"memory_limit": memory, "time_limit": seconds, "seed": run.seed + lap}
                inner = PartRun(self, index, **limits, absolute_gap=0 if lap else gap)
                inner.try_out()
                run.check()
                if inner.control.reason not in ("finished", "gap", "time_limit"):
                    return
            if not waiting:
                return

    def offer(self) -> None:
        plans = zip(self.reduction.parts, (each.plan for each in self.standings), strict=True)
        joined = [plan_of(part.jobs[plan[:, 0]], plan[:, 1]) for part, plan in plans]
        self.run.offer(np.concatenate(joined))

    def raise_bound(self) -> None:
        self.run.raise_bound(self.reduction.constant + sum(each.bound for each in self.standings))

    def _restrict(self, part: Part) -> Plan:
        """The incumbent's rows for a part's jobs."""
        best, number = self.run.best, np.full(len(self.run.best), -1)
        number[part.jobs] = np.arange(len(part.jobs))
        job, machine = best[number[best[:, 0]] >= 0].T
        return plan_of(number[job], np.unique(machine, return_inverse=True)[1])


class ReducingRun(PlanRun):
    def solve_parts(self, reduction: Reduction) -> None:
        """The run must have a schedule, and no hook."""
        Parts(self, reduction).solve()


class PartRun(InnerRun, ReducingRun):
    """Its phases count as the outer run's, and its checkpoint is kept within that one's."""

    def __init__(self, parts: Parts, index: int, **limits: Any) -> None:
        self._parts, self._part = parts, parts.reduction.parts[index]
        self._state = parts.standings[index]
        super().__init__(
            parts.run, self._part.instance, checkpoint=parts.run.options.checkpoint, **limits
        )

    def try_out(self) -> None:
        super().try_out()
        self.save(last=True)
        if self._state.is_solved and self._outer._checkpoint is not None:
            self._outer._checkpoint.parts.pop(_name(self._part), None)

    def save(self, last: bool) -> None:
        checkpoint = self._checkpoint
        super().save(last)
        self._state.steps += checkpoint is not None and checkpoint.has_gained

    def _open_checkpoint(self, file: "InnerFile | None" = None) -> "Checkpoint":
        assert self._outer._checkpoint is not None
        return super()._open_checkpoint(self._outer._checkpoint.file_of(_name(self._part)))

    def _on_poll(self) -> None:
        self.save(last=False)
        super()._on_poll()

    @contextmanager
    def phase(self, name: str) -> Iterator[None]:
        with self._outer.phase(name), super().phase(name):
            yield

    def _run_stages(self) -> None:
        bound = self.encoding.scale.scaled_cost(self._state.bound)
        self.offer(self._state.plan)
        self.raise_bound(bound)
        super()._run_stages()

    def _hand_over(self, plan: Plan) -> None:
        self._state.plan = plan
        self._parts.offer()

    def _hand_over_bound(self) -> None:
        self._state.is_solved = self.lower_bound == self.objective < math.inf
        if (bound := self.reported(self.lower_bound)) > self._state.bound:
            self._state.bound = bound
            self._parts.raise_bound()


def _name(part: Part) -> str:
    return f"part of {len(part.jobs)} from {part.jobs[0]}"
