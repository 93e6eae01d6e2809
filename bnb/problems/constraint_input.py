"""Turns the constraints that users pass into Constraints, or says what is wrong with them."""

from collections.abc import Callable, Set
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter
from typing import Any, TypeVar

import numpy as np

from bnb.problems import validation
from bnb.problems.constraints import Constraints, Jobs, Pair
from bnb.problems.validation import InstanceError, sequence, whole

ItemT = TypeVar("ItemT")

MAX_JOBS, MAX_MACHINES = 10_000, 1_000  # what the precedences imply is quadratic in the jobs
MAX_PAIRS = MAX_BREAKS = 100_000
MOST_NAMED = 10  # jobs of a cycle, in a message


def read_constraints(shop: Constraints, fields: dict[str, Any]) -> Constraints:
    """`shop` has the jobs and the machines, and no rules yet."""
    reader = _Reader(shop)
    given = {name: _rows(name, value) for name, value in fields.items() if value is not None}
    constraints = replace(shop, **{name: getattr(reader, name)(given[name]) for name in given})
    sizes = (shop.n_jobs, MAX_JOBS, "jobs"), (shop.machines, MAX_MACHINES, "machines")
    for count, limit, what in sizes:
        if constraints.in_force and count > limit:
            raise InstanceError(
                f"there are {count:,} {what}, and the limit with {constraints.in_force[0]} "
                f"is {limit:,}"
            )
    return constraints


class _Reader:
    """Has a method for each field."""

    def __init__(self, shop: Constraints) -> None:
        self.shop = shop
        self._numbers: dict[str, list[int]] = {}
        for job, name in enumerate(shop.names or ()):
            self._numbers.setdefault(name, []).append(job)

    def deadline(self, values: Any) -> tuple[int | None, ...]:
        def read(what: str, value: Any) -> int | None:
            if isinstance(value, float) and not abs(value) < float("inf"):
                raise InstanceError(f"{what} must be an integer or None, not {value}")
            return None if value is None else whole(what, value)

        return self._by_job("deadline", values, read)

    def initial_setup(self, values: Any) -> tuple[int, ...]:
        return self._by_job("initial_setup", values, _time_or_zero)

    def available(self, values: Any) -> tuple[int, ...]:
        return self._by_machine("available", values, _time_or_zero)

    def eligible(self, values: Any) -> tuple[tuple[int, ...] | None, ...]:
        def read(what: str, machines: Any) -> tuple[int, ...] | None:
            if machines is None:
                return None
            count = self.shop.machines
            return tuple(_number(what, "machine", each, count) for each in _any(what, machines))

        rows = self._by_job("eligible", values, read)
        if (
            self.shop.machines > 2
            and rows
            and all(row and len(row) == self.shop.machines and max(row) <= 1 for row in rows)
        ):
            raise InstanceError("eligible lists each job's machines by number, and not by 0 and 1")
        return rows

    def breaks(self, values: Any) -> tuple[tuple[Pair, ...], ...]:
        def read(what: str, breaks: Any) -> tuple[Pair, ...]:
            return () if breaks is None else tuple(_span(what, row) for row in _any(what, breaks))

        breaks = self._by_machine("breaks", values, read)
        _check_count("breaks", sum(map(len, breaks)), MAX_BREAKS)
        return breaks

    def frozen(self, values: Any) -> tuple[Jobs, ...]:
        def read(what: str, jobs: Any) -> Jobs:
            return () if jobs is None else tuple(self._job(what, j) for j in sequence(what, jobs))

        if self.shop.in_series:
            rows: tuple[Jobs, ...] = (read("frozen", values),)
        else:
            rows = self._by_machine("frozen", values, read)
        seen = set()
        for job in (job for row in rows for job in row):
            if job in seen:
                raise InstanceError(f"{self.shop.job(job)} is frozen twice")
            seen.add(job)
        return rows

    def precedence(self, values: Any) -> tuple[Pair, ...]:
        rows, pairs, order = _any("precedence", values), [], TopologicalSorter[int]()
        _check_count("precedence", len(rows), MAX_PAIRS)
        for index, row in enumerate(rows):
            what = f"precedence[{index}]"
            before, after = (self._job(what, job) for job in _two(what, row, "(before, after)"))
            pairs.append((before, after))
            order.add(after, before)
        try:
            order.prepare()
        except CycleError as error:
            jobs = list(map(self.shop.job, error.args[1]))
            if len(jobs) > MOST_NAMED + 2:
                jobs[MOST_NAMED:-1] = [f"{len(jobs) - MOST_NAMED - 1:,} more"]
            raise InstanceError(f"precedence has a cycle: {' before '.join(jobs)}") from None
        return tuple(pairs)

    def _job(self, what: str, job: Any) -> int:
        """A job, by its number or its name."""
        if not isinstance(job, str):
            return _number(what, "job", job, self.shop.n_jobs)
        if len(numbers := self._numbers.get(job, [])) != 1:
            count = "several jobs are" if numbers else "no job is"
            raise InstanceError(f"{what} has the job {str(job)!r}, but {count} named so")
        return numbers[0]

    def _by_job(
        self, field: str, values: Any, read: Callable[[str, Any], ItemT]
    ) -> tuple[ItemT, ...]:
        items = _counted(field, values, self.shop.n_jobs, "jobs")
        return tuple(read(f"{field} of {self.shop.job(j)}", item) for j, item in enumerate(items))

    def _by_machine(
        self, field: str, values: Any, read: Callable[[str, Any], ItemT]
    ) -> tuple[ItemT, ...]:
        items = _counted(field, values, self.shop.machines, "machines")
        return tuple(read(f"{field} of machine {m}", item) for m, item in enumerate(items))


def _rows(field: str, value: Any) -> Any:
    """A data frame's rows, unless the field is one column of times."""
    is_column = field in ("deadline", "available", "initial_setup")
    return np.asarray(value) if validation.is_frame(value) and not is_column else value


def _counted(field: str, values: Any, count: int, what: str) -> Any:
    if len(items := sequence(field, values)) != count:
        raise InstanceError(f"{field} has {len(items)} values for {count} {what}")
    return items


def _check_count(field: str, count: int, limit: int) -> None:
    if count > limit:
        raise InstanceError(f"{field} has {count:,} pairs, and the limit is {limit:,}")


def _any(what: str, values: Any) -> Any:
    """A sequence whose order means nothing, so that a set will do."""
    return sorted(values, key=repr) if isinstance(values, Set) else sequence(what, values)


def _two(what: str, row: Any, form: str) -> Any:
    if not hasattr(row, "__len__") or len(sequence(what, row)) != 2:
        raise InstanceError(f"{what} needs pairs {form}, not {row!r}")
    return row


def _span(what: str, row: Any) -> Pair:
    start, end = (whole(f"a time in {what}", time) for time in _two(what, row, "(start, end)"))
    if end < start:
        raise InstanceError(f"{what} has one that ends at {end}, before its start at {start}")
    return start, end


def _time_or_zero(what: str, value: Any) -> int:
    return 0 if value is None else whole(what, value)


def _number(what: str, kind: str, value: Any, count: int) -> int:
    limit = validation.MAX_OBJECTIVE
    if not 0 <= (number := whole(f"a {kind} in {what}", value, -limit)) < count:
        known = f"they count from 0 to {count - 1}" if count else "there are none"
        raise InstanceError(f"{what} has the unknown {kind} {number}: {known}")
    return number
