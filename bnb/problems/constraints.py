"""The rules that a shop declares on an instance, and whether a schedule obeys them."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bnb.problems.schedule import Timetable
from bnb.problems.validation import InstanceError, Times

Pair = tuple[int, int]
Jobs = tuple[int, ...]

IN_SERIES = ("deadline", "precedence", "frozen", "available")
IN_PARALLEL = (*IN_SERIES, "eligible", "breaks")
FIELDS = (*IN_PARALLEL, "initial_setup")


@dataclass(frozen=True)
class Constraints:
    """Each field is as the user gave it, by number, or None. See docs/constraints.md."""

    n_jobs: int = 0
    machines: int = 0
    in_series: bool = False
    names: tuple[str, ...] | None = None

    deadline: tuple[int | None, ...] | None = None
    precedence: tuple[Pair, ...] | None = None
    frozen: tuple[Jobs, ...] | None = None  # machines in series share one row
    available: tuple[int, ...] | None = None
    eligible: tuple[tuple[int, ...] | None, ...] | None = None
    breaks: tuple[tuple[Pair, ...], ...] | None = None
    initial_setup: tuple[int, ...] | None = None

    @cached_property
    def given(self) -> dict[str, Any]:
        """As a constructor takes them."""
        fields = {name: value for name in FIELDS if (value := getattr(self, name)) is not None}
        return fields | {"frozen": self.frozen[0]} if self.frozen and self.in_series else fields

    @cached_property
    def in_force(self) -> tuple[str, ...]:
        """The fields that say anything. Without any, an instance is solved as a plain one."""
        says = {
            "deadline": any(time is not None for time in self.deadline or ()),
            "eligible": any(
                machines is not None and len(set(machines)) < self.machines
                for machines in self.eligible or ()
            ),
        }
        return tuple(name for name in FIELDS if says.get(name, any(getattr(self, name) or ())))

    @property
    def longest_wait(self) -> int:
        """Once this time has passed, no machine holds up a job any more."""
        ends = (end for breaks in self.breaks or () for _, end in breaks)
        ready = max(self.available or (0,)) + max(self.initial_setup or (0,))
        return max(ready, max(ends, default=0))

    def to_dict(self) -> dict[str, Any]:
        return {name: _as_lists(value) for name, value in self.given.items()}

    def job(self, job: int) -> str:
        """A job as messages name it."""
        return f"job {job}" if self.names is None else f"job {self.names[job]!r}"

    def merged_breaks(self, machine: int) -> Times:
        """Rows of (start, end), in order. Those that only touch stay apart: an instant fits in."""
        merged: list[list[int]] = []
        for start, end in sorted(self.breaks[machine]) if self.breaks else ():
            if merged and start < merged[-1][1]:
                merged[-1][1] = max(merged[-1][1], end)
            else:
                merged.append([start, end])
        return np.array(merged, np.int64).reshape(-1, 2)

    def check(self, table: Timetable, setups: Times) -> None:
        """Raise InstanceError if a schedule, feasible in all else, breaks one of the rules."""
        for job, machine, start, end, setup in np.column_stack([*table, setups]).tolist():
            self._check_operation(job, machine, start - setup, end)
        for machine in range(self.machines):
            own = table.rows(table.machine == machine)
            self._check_frozen(machine, own.job.tolist())
            self._check_breaks(machine, own)
            if self.in_series:
                place = np.argsort(own.job)
                self._check_precedence(place + 1, place, f"comes on machine {machine} before {{}}")
        if not self.in_series:
            by_job = table.rows(np.argsort(table.job))
            self._check_precedence(by_job.end, by_job.start, "starts before {} has ended")
            self.placing_order(table)

    def placing_order(self, table: Timetable) -> NDArray[np.intp]:
        """For parallel machines: the rows, each after its predecessors and its machine's earlier.

        The times settle that, except among jobs of no length that share an instant.
        """
        instant = {
            int(table.job[row]): int(row) for row in np.flatnonzero(table.start == table.end)
        }
        waits = TopologicalSorter[int]()
        for before, after in self.precedence or ():
            if before in instant and after in instant:
                waits.add(instant[after], instant[before])
        for earlier, later in pairwise(instant.values()):
            if table.machine[earlier] == table.machine[later]:
                waits.add(later, earlier)
        rank = np.zeros(len(table.job), np.int64)
        try:
            rows = list(waits.static_order())
        except CycleError as error:
            jobs = ", ".join(self.job(table.job[row]) for row in error.args[1][1:])
            raise InstanceError(f"{jobs} take no time, but each waits for another") from None
        rank[rows] = np.arange(len(rows))
        return np.lexsort((rank, table.end, table.start))

    def _check_operation(self, job: int, machine: int, begin: int, end: int) -> None:
        if self.deadline and (deadline := self.deadline[job]) is not None and end > deadline:
            raise InstanceError(f"{self.job(job)} ends at {end}, after its deadline of {deadline}")
        if self.eligible and (own := self.eligible[job]) is not None and machine not in own:
            raise InstanceError(f"{self.job(job)} is not eligible for machine {machine}")
        if self.available and begin < self.available[machine]:
            raise InstanceError(
                f"{self.job(job)} needs machine {machine} at {begin}, but that is available "
                f"from {self.available[machine]}"
            )

    def _check_frozen(self, machine: int, jobs: list[int]) -> None:
        frozen = self.frozen[0 if self.in_series else machine] if self.frozen else ()
        for place, job in enumerate(frozen):
            if jobs[place : place + 1] != [job]:
                raise InstanceError(
                    f"{self.job(job)} is frozen in place {place + 1} on machine {machine}, "
                    "but is not there"
                )

    def _check_breaks(self, machine: int, table: Timetable) -> None:
        starts, ends = self.merged_breaks(machine).T
        following = np.searchsorted(ends, table.start, side="right")
        for row in np.flatnonzero(following < np.searchsorted(starts, table.end))[:1]:
            raise InstanceError(
                f"{self.job(table.job[row])} runs into the break of machine {machine} "
                f"from {starts[following[row]]} to {ends[following[row]]}"
            )

    def _check_precedence(self, ends: Times, starts: Times, fault: str) -> None:
        pairs = np.array(self.precedence or (), np.int64).reshape(-1, 2)
        for before, after in pairs[ends[pairs[:, 0]] > starts[pairs[:, 1]]][:1]:
            predecessor = f"its predecessor, {self.job(before)}" + "," * (not self.in_series)
            raise InstanceError(f"{self.job(after)} {fault.format(predecessor)}")


UNCONSTRAINED = Constraints()


def _as_lists(value: Any) -> Any:
    return list(map(_as_lists, value)) if isinstance(value, tuple) else value
