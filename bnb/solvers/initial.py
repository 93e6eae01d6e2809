"""The forms that `initial` may take: a result, a data frame, a job order, or operations."""

import numbers
from collections.abc import Sequence
from typing import Any

import numpy as np

from bnb.engine.result import Result
from bnb.problems.instance import Instance
from bnb.problems.schedule import Operation, Timetable, check_each_once, read_timetable
from bnb.problems.validation import InstanceError, Times, is_frame, whole
from bnb.solvers.encoding import Encoding, plan_of


def read_initial(initial: Any, encoding: Encoding[Any]) -> Timetable | None:
    """None if there is nothing to start from. Raises InstanceError for an infeasible schedule."""
    instance = encoding.instance
    if (rows := initial.schedule if isinstance(initial, Result) else initial) is None:
        return None
    if is_frame(rows):
        rows = _from_frame(rows, instance)
    elif (order := _as_order(rows)) is not None:
        rows = _from_order(order, encoding)
    table = read_timetable(rows, instance.n_jobs, instance.machines)
    instance._evaluate(table)
    return table if instance.n_jobs else None


def _from_frame(frame: Any, instance: Instance) -> list[tuple[Any, ...]]:
    if missing := [name for name in Operation._fields if name not in list(frame.columns)]:
        raise InstanceError(f"initial is a data frame without the column {missing[0]!r}")
    jobs, *others = (np.asarray(frame[name]).tolist() for name in Operation._fields)
    return list(zip(_by_index(jobs, instance), *others, strict=True))


def _as_order(rows: Any) -> list[Any] | None:
    rows = np.asarray(rows).tolist() if len(getattr(rows, "shape", ())) == 1 else rows
    is_list = isinstance(rows, Sequence) and not isinstance(rows, str) and len(rows) > 0
    return list(rows) if is_list and isinstance(rows[0], numbers.Number | str) else None


def _from_order(order: list[Any], encoding: Encoding[Any]) -> Times:
    instance = encoding.instance
    if not instance._in_series and instance.machines > 1:
        raise InstanceError(
            f"a job order does not fix a schedule on {instance.machines} parallel machines: give "
            "each operation's job, machine, start and end"
        )
    last = instance.n_jobs - 1
    jobs = np.array([whole("a job in initial", job, 0, last) for job in _by_index(order, instance)])
    check_each_once(jobs, instance.n_jobs)
    constraints, place = instance._constraints, jobs.argsort()
    # A plan that breaks one of these cannot even be timed.
    for before, after in constraints.precedence or ():
        if place[before] > place[after]:
            first, second = constraints.job(before), constraints.job(after)
            raise InstanceError(f"{first} must precede {second}, but follows it in initial")
    for frozen in constraints.frozen or ():
        if tuple(jobs[: len(frozen)]) != frozen:
            raise InstanceError("initial does not begin with the frozen jobs")
    if () in (constraints.eligible or ()):
        raise InstanceError("initial has a job for which no machine is eligible")
    return np.column_stack(encoding.timetable(plan_of(jobs)))


def _by_index(jobs: list[Any], instance: Instance) -> list[Any]:
    """Jobs may be given by name."""
    index = {name: job for job, name in enumerate(instance.names or ())}
    for job in jobs:
        if isinstance(job, str) and job not in index:
            raise InstanceError(f"initial has a job {job!r}, but no job has that name")
    return [index[job] if isinstance(job, str) else job for job in jobs]
