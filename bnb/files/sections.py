"""Parallel machines in sections, each under a line that names it.

That is Cicirello's layout, and that of Vallada and Ruiz and its followers. The latter is for
unrelated machines, and is read only if they are in fact identical.
"""

import re
from collections.abc import Iterator

import numpy as np

from bnb.files import headings
from bnb.files.lines import Line, Lines, part, run_together
from bnb.files.numbers import Series, count, counts, to_times
from bnb.files.request import Entry, Fields, Request
from bnb.files.text import quoted
from bnb.problems.validation import InstanceError

FIELDS = ("processing", "release", "weight", "due", "setup")
MACHINE = re.compile(r"M\d+")


def entries(lines: Lines, request: Request) -> Iterator[Entry]:
    sections, n_jobs = _split(lines)
    counted = sections.pop("", [])

    def fields() -> Fields:
        machines = 1 if n_jobs else None
        if not (n_jobs or counted):
            raise InstanceError("the first line must give the number of jobs")
        size = n_jobs or counted[0].read_count(0, low=1)
        if len(cells := run_together(counted[:2]).cells) > 1:
            machines = count(cells[1], run_together(counted).place(1), low=1)
        if "processing" not in sections:  # pairs of a machine and a time then follow the counts
            sections["processing"] = counted[-size:]
        return _fields(sections, size, request.machine_count(machines), request)

    yield fields


def _split(lines: Lines) -> tuple[dict[str, list[Line]], int]:
    """The rows under each field, and the number of jobs if a line states it."""
    sections: dict[str, list[Line]] = {"": []}
    rows: list[Line] | None = sections[""]
    label, n_jobs = "", 0
    for line in lines:
        if not line.is_text:
            if rows is None:
                raise InstanceError(f"line {line.number}: the section {quoted(label)} is unknown")
            rows.append(line)
        elif not MACHINE.fullmatch(label := " ".join(line.cells)):
            name, _, rest = label.partition(":")
            field = (
                "setup"
                if name.upper() == "SSD"
                else headings.field_of(name)
                if len(name) > 1
                else None
            )
            if label.lower().startswith("problem size"):
                n_jobs = line.read_count(len(line.cells) - 1, low=1)
            if field in sections:
                raise InstanceError(f"line {line.number}: there is a second section of {field}")
            rows = sections.setdefault(field, []) if field in FIELDS else None
            if rows is not None and rest.split():
                rows.append(Line(line.number, rest.split()))
    return sections, n_jobs


def _fields(
    sections: dict[str, list[Line]], n_jobs: int, machines: int, request: Request
) -> Fields:
    setups = sections.pop("setup", [])
    columns = {field: _by_job(field, rows, n_jobs) for field, rows in sections.items()}
    fields: Fields = {"problem": "parallel-setups", "machines": machines, "release": [0] * n_jobs}
    if "weight" in columns and set(weights := counts(columns.pop("weight"))) != {1}:
        fields["weight"] = weights
    fields |= zip(columns, to_times(list(columns.values()), request.scale), strict=True)
    is_listed = (
        setups and {len(row.cells) for row in setups} == {3} and len(setups) >= n_jobs**2 - n_jobs
    )
    if is_listed and (n_jobs != 3 or setups[0].cells[0] == "-1"):
        return fields | _listed_setups(run_together(setups), n_jobs, request.scale)
    if setups:
        [times] = to_times([_alike("setup", run_together(setups), n_jobs**2)], request.scale)
        fields["setup"] = np.reshape(times, (n_jobs, n_jobs))
    return fields


def _by_job(field: str, rows: list[Line], n_jobs: int) -> Series:
    """One number a job, however often it is repeated: a row a job, or a row a machine."""
    series = run_together(rows)
    if len(rows) != n_jobs or len(series.cells) % n_jobs or (width := len(rows[0].cells)) == 1:
        return _alike(field, series, n_jobs)
    is_paired = width % 2 == 0 and all(row.cells[::2] == rows[0].cells[::2] for row in rows)
    is_paired = is_paired and rows[0].cells[::2] == list(map(str, range(width // 2)))
    first, *others = (
        part(series, at, n_jobs, width) for at in range(is_paired, width, 1 + is_paired)
    )
    for other in others:
        _require_same(first, other)
    return first


def _alike(field: str, series: Series, size: int) -> Series:
    if not series.cells or len(series.cells) % size:
        raise InstanceError(f"{field} has {len(series.cells)} numbers, and not {size}")
    first, *others = (part(series, start, size) for start in range(0, len(series.cells), size))
    for other in others:
        _require_same(first, other)
    return first


def _require_same(one: Series, other: Series) -> None:
    for index, cell in enumerate(other.cells):
        if cell != one.cells[index]:
            raise InstanceError(f"{other.place(index)}: the machines differ, but must be identical")


def _listed_setups(series: Series, n_jobs: int, scale: int) -> Fields:
    """Rows of `from to time`, where a setup from -1 is an initial one."""
    origins, targets, times = (part(series, at, len(series.cells) // 3, 3) for at in range(3))
    rows = counts(
        origins._replace(cells=[str(n_jobs) if job == "-1" else job for job in origins.cells])
    )
    columns = counts(targets)
    if max(rows) > n_jobs or max(columns) >= n_jobs:
        raise InstanceError(f"the setups are between jobs from 0 to {n_jobs - 1}, or from -1")
    setup = np.full((n_jobs + 1, n_jobs), -1)
    np.fill_diagonal(setup, 0)
    setup[rows, columns] = to_times([times], scale)[0]
    has_initial = n_jobs in rows
    for origin, target in np.argwhere(setup[: n_jobs + has_initial] < 0)[:1]:
        raise InstanceError(
            f"no setup is given from job {origin if origin < n_jobs else -1} to {target}"
        )
    return {"setup": setup[:-1], "initial_setup": setup[-1].tolist() if has_initial else None}
