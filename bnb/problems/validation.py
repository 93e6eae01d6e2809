"""Turns what users pass into read-only arrays of times, or says what is wrong with it."""

import numbers
import operator
from collections.abc import Iterable, Mapping, Set
from itertools import combinations
from typing import Any

import numpy as np
from numpy.typing import NDArray

Times = NDArray[np.int64]

MAX_JOBS = 1_000_000
MAX_MACHINES = 1_000_000
MAX_OBJECTIVE = 2**56  # leaves the kernels room to scale and add in 64 bits
MAX_UNUSED = 2**63 - 1


class InstanceError(ValueError):
    """An instance or a schedule is not valid. The message names the field and the job."""


def times(field: str, values: Any, n_jobs: int | None = None) -> Times:
    """One non-negative integer a job."""
    items = sequence(field, values)
    if n_jobs is not None and len(items) != n_jobs:
        raise InstanceError(f"{field} has {len(items)} values for {n_jobs} jobs")
    if len(items) > MAX_JOBS:
        raise InstanceError(f"{field} has {len(items):,} jobs, and the limit is {MAX_JOBS:,}")
    if isinstance(items, np.ndarray):
        plain = type(items) is np.ndarray and items.ndim == 1 and items.dtype.kind in "iu"
        plain = plain and (
            not items.size or 0 <= int(items.min()) <= int(items.max()) <= MAX_OBJECTIVE
        )
    else:
        plain = set(map(type, items)) == {int} and min(items) >= 0 and max(items) <= MAX_OBJECTIVE
    if not plain:
        items = [whole(f"{field} of job {job}", value) for job, value in enumerate(items)]
    return frozen(np.array(items, np.int64))


def matrix(field: str, rows: Any, n_jobs: int, names: tuple[str, ...] | None = None) -> Times:
    """One row of times a job. The diagonal is never used, so it may hold any 64-bit number."""
    if is_frame(rows):
        _check_labels(field, rows, names)
    items = sequence(field, np.asarray(rows) if is_frame(rows) else rows)
    if len(items) != n_jobs:
        raise InstanceError(f"{field} has {len(items)} rows for {n_jobs} jobs")
    checked = np.empty((n_jobs, n_jobs), np.int64)
    for job, row in enumerate(items):
        name = f"{field}[{job}]"
        cells, own = sequence(name, row), 0
        if (
            job < len(cells)
            and isinstance(cells[job], numbers.Integral)
            and cells[job] > MAX_OBJECTIVE
        ):
            own = whole(f"{name} of job {job}", cells[job], high=MAX_UNUSED)
            cells = cells.copy() if isinstance(cells, np.ndarray) else list(cells)
            cells[job] = 0
        checked[job] = times(name, cells, n_jobs)
        checked[job, job] += own
    return frozen(checked)


def _check_labels(field: str, frame: Any, names: tuple[str, ...] | None) -> None:
    """A frame is read by position, so its labels must not put the jobs in another order."""
    columns, rows = (list(map(str, getattr(frame, axis, ()))) for axis in ("columns", "index"))
    for one, other in combinations([columns, rows, list(names or ())], 2):
        if one != other and sorted(one) == sorted(other):
            raise InstanceError(f"{field} must have its rows and columns in the order of the jobs")


def is_frame(value: Any) -> bool:
    """Of pandas or polars. One iterates over its headings, and the other over its columns."""
    return hasattr(value, "columns")


def whole(what: str, value: Any, low: int = 0, high: int = MAX_OBJECTIVE) -> int:
    """An integer in a range. A float such as 12.0 will do, while it is exact."""
    if isinstance(value, bool | np.timedelta64) or not isinstance(value, numbers.Real):
        raise InstanceError(f"{what} must be an integer, not {value!r}")
    number: Any = value
    if not isinstance(value, numbers.Integral):
        if number != number or abs(number) == np.inf or number != int(number):
            raise InstanceError(f"{what} must be an integer, not {value}")
        if abs(number) > 2**53:
            raise InstanceError(f"{what} is too large to be exact as a float: {value}")
    if int(number) < low:
        raise InstanceError(f"{what} must be at least {low}, not {value}")
    if int(number) > high:
        raise InstanceError(f"{what} is too large: the limit is {high:,}")
    return int(number)


def machine_count(value: Any) -> int:
    return whole("machines", value, 1, MAX_MACHINES)


def job_names(names: Any, n_jobs: int) -> tuple[str, ...] | None:
    if names is None:
        return None
    items = sequence("names", names)
    if len(items) != n_jobs:
        raise InstanceError(f"names has {len(items)} values for {n_jobs} jobs")
    for job, name in enumerate(items):
        if not isinstance(name, str | numbers.Integral):
            raise InstanceError(f"names of job {job} must be text, not {name!r}")
    return tuple(map(str, items))


def total(values: Times) -> int:
    """The exact sum, which may not fit in 64 bits."""
    return (int((values >> 32).sum()) << 32) + int((values & 0xFFFFFFFF).sum())


def weighted_total(weights: Times, values: Times) -> int:
    """Likewise exact."""
    return int(sum(map(operator.mul, weights.tolist(), values.tolist())))


def check_objective(worst: int, fields: str) -> None:
    """Refuse an instance on which some left-shifted schedule might overflow."""
    if worst > MAX_OBJECTIVE:
        raise InstanceError(
            f"{fields}: too large, as a schedule could cost {worst:,} and the limit is 2**56"
        )


def frozen(array: Times) -> Times:
    """A copy on immutable memory, which no flag can make writable again."""
    return np.frombuffer(array.tobytes(), np.int64).reshape(array.shape)


def sequence(field: str, values: Any) -> Any:
    if is_frame(values):
        if len(values.columns) != 1:
            raise InstanceError(f"{field} must be one column, not a frame of {len(values.columns)}")
        values = np.asarray(values)[:, 0]
    if isinstance(values, np.ndarray) and values.ndim:
        return values
    if isinstance(values, str | bytes | Mapping | Set | np.ndarray) or not isinstance(
        values, Iterable
    ):
        raise InstanceError(f"{field} must be a sequence, not {type(values).__name__}")
    return values if isinstance(values, list | tuple | range) else list(values)
