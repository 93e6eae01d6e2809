"""Schedules as users see them, and as columns that can be checked at once."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from contextlib import suppress
from itertools import chain
from operator import itemgetter
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from bnb.problems.validation import MAX_OBJECTIVE, InstanceError, Times, whole


class Operation(NamedTuple):
    """The processing of a job on a machine, setups excluded."""

    job: int
    machine: int
    start: int
    end: int


Schedule = tuple[Operation, ...]


class Node(Protocol):
    """A partial schedule, as hooks see it. Read-only, and valid for as long as you keep it."""

    @property
    def jobs(self) -> tuple[int, ...]:
        """The jobs placed so far, in order."""

    @property
    def operations(self) -> Schedule:
        """Their operations."""

    @property
    def depth(self) -> int:
        """The number of jobs placed."""

    @property
    def bound(self) -> int:
        """A lower bound on the node's completions; the cost of a complete one."""


class Timetable(NamedTuple):
    """Operations as columns."""

    job: Times
    machine: Times
    start: Times
    end: Times

    def rows(self, which: NDArray[np.bool_] | NDArray[np.intp]) -> Timetable:
        return Timetable(*(column[which] for column in self))

    def previous(self, values: Times, first: int = 0) -> Times:
        """The value of the operation before each on its machine. The rows must be sorted."""
        earlier = np.full_like(values, first)
        earlier[1:] = np.where(self.machine[1:] == self.machine[:-1], values[:-1], first)
        return earlier

    def on_arrival(self, transit: Times | int = 0) -> Times:
        """For two machines in series: when each operation's job reaches its machine."""
        first = self.rows(self.machine == 0)
        left = np.empty_like(first.end)
        left[first.job] = first.end
        return np.where(self.machine == 0, 0, (left + transit)[self.job])


def read_timetable(schedule: Any, n_jobs: int, machines: int) -> Timetable:
    """A user's operations, given as tuples or as mappings, sorted by machine and time."""
    if isinstance(schedule, str | Mapping) or not isinstance(schedule, Iterable):
        raise InstanceError(f"a schedule is a list of operations, not {type(schedule).__name__}")
    rows = schedule.tolist() if isinstance(schedule, np.ndarray) else list(schedule)
    cells = _plain_cells(rows)
    limits = n_jobs - 1, machines - 1, MAX_OBJECTIVE, MAX_OBJECTIVE
    if cells is None or cells.min() < 0 or (cells > limits).any():
        checked = [_read_operation(index, row, n_jobs, machines) for index, row in enumerate(rows)]
        cells = np.array(checked, np.int64).reshape(-1, 4)
    table = Timetable(*cells.T)
    return table.rows(np.lexsort((table.end, table.start, table.machine)))  # stable, for length 0


def _plain_cells(rows: list[Any]) -> Times | None:
    """The rows as a matrix, if each is just four integers. That spares a check of every cell."""
    with suppress(KeyError, OverflowError):
        if set(map(type, rows)) == {dict}:
            rows = list(map(itemgetter(*Operation._fields), rows))
        if set(map(type, rows)) <= {Operation, tuple, list} and set(map(len, rows)) == {4}:
            cells = list(chain.from_iterable(rows))
            if set(map(type, cells)) <= {int, np.int32, np.int64}:
                return np.fromiter(cells, np.int64, len(cells)).reshape(-1, 4)
    return None


def _read_operation(index: int, row: Any, n_jobs: int, machines: int) -> Operation:
    try:
        cells = [row[key] for key in Operation._fields] if isinstance(row, Mapping) else row
        job, machine, start, end = cells
    except (KeyError, TypeError, ValueError):
        raise InstanceError(f"operation {index} needs a job, machine, start and end") from None
    return Operation(
        whole(f"job of operation {index}", job, 0, n_jobs - 1),
        whole(f"machine of job {job}", machine, 0, machines - 1),
        whole(f"start of job {job}", start),
        whole(f"end of job {job}", end),
    )


def check_each_once(jobs: Times, n_jobs: int, where: str = "") -> None:
    counts = np.bincount(jobs, minlength=n_jobs)
    for job in np.flatnonzero(counts != 1)[:1]:
        raise InstanceError(f"job {job} appears {counts[job]} times{where}, not once")


def check_times(table: Timetable, lengths: Times, earliest: Times) -> None:
    for row in np.flatnonzero((table.end - table.start != lengths) | (table.start < earliest))[:1]:
        job, machine, start, end = table.rows(row)
        if end - start != lengths[row]:
            raise InstanceError(
                f"job {job} takes {lengths[row]} on machine {machine}, not {end - start}"
            )
        raise InstanceError(
            f"job {job} starts at {start} on machine {machine}, but cannot before {earliest[row]}"
        )
