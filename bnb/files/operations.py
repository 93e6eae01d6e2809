"""Gathers a flowshop that has one row an operation into one row a job."""

import re
from collections import defaultdict
from typing import NamedTuple
from unicodedata import normalize

from bnb.files import headings
from bnb.files.grid import Grid, Row
from bnb.files.header import Meanings
from bnb.files.request import Request
from bnb.files.text import quoted
from bnb.problems.validation import InstanceError

PER_OPERATION = {"processing": "p", "setup": "s"}  # and the letter of their columns by machine


class Source(NamedTuple):
    """Of a new column: the old one, and which of a job's rows, if it matters."""

    heading: str
    column: int
    operation: int | None = None


def by_job(grid: Grid, fields: Meanings, request: Request) -> Grid | None:
    """None unless the table has lengths, stages, and names that repeat."""
    known = {field: column for column, field in reversed(fields.items())}
    free = {column: grid.headings[column] for column, field in fields.items() if field is None}
    names = [column for column, heading in free.items() if headings.may_be_names(heading)]
    name = known.get("name", min(names, default=None))
    stages, steps = (
        [at for at, heading in free.items() if at != name and headings.is_one_of(heading, kind)]
        for kind in (headings.STAGES, headings.STEPS)
    )
    stage = known.get("stage", min(stages or steps, default=None))
    is_flowshop = request.problem == "flowshop" or not (request.problem or "delivery" in known)
    if name is None or stage is None or "processing" not in known or not is_flowshop:
        return None
    jobs, job = defaultdict(list), ""
    for row in grid.rows:
        job = normalize("NFC", row.cells[name]) or job  # it may be on the first row only
        jobs[job].append(row)
    if len(jobs) == len(grid.rows):
        return None
    _put_in_order(
        grid,
        list(jobs.values()),
        stage,
        min(steps, key=lambda at: not grid.has_values(at), default=None),
    )

    sources = []
    for column, field in fields.items():
        heading = "name" if column == name else grid.headings[column]
        if letter := PER_OPERATION.get(field or ""):
            for index in range(len(jobs[job])):
                sources.append(Source(headings.numbered(letter, index + 1, heading), column, index))
        elif column != stage and column not in steps:
            sources.append(Source(heading, column))
    spent = "name", "stage", *PER_OPERATION
    request.columns = {key: each for key, each in request.columns.items() if key not in spent}
    return _gathered(grid, fields, {rows[0].number: rows for rows in jobs.values()}, sources)


def _put_in_order(grid: Grid, jobs: list[list[Row]], stage: int, step: int | None) -> None:
    """By step, or by stage. Machines' numbers say nothing of their order, so the rows then do."""
    is_stage = headings.is_one_of(grid.headings[stage], "stage")
    key = stage if step is None and is_stage else step
    if key is not None and len({re.sub(r"\d+", "0", cell) for cell in grid.cells(key)}) == 1:
        for rows in jobs:
            rows.sort(key=lambda row: [n.zfill(20) for n in re.findall(r"\d+", row.cells[key])])
    route = [row.cells[stage] for row in jobs[0]]
    for rows in jobs:
        if (own := [row.cells[stage] for row in rows]) != route or len(set(own)) < len(own):
            raise InstanceError(
                f"{grid.place(rows[0], stage)}: this job goes to {quoted(', '.join(own))}, but in "
                "a flowshop every job visits each machine once, in the same order"
            )


def _gathered(
    grid: Grid, fields: Meanings, jobs: dict[int, list[Row]], sources: list[Source]
) -> Grid:
    """`jobs` has each one's rows, under the number of its new row."""

    def row_for(number: int, source: Source) -> Row:
        if source.operation is not None:
            return jobs[number][source.operation]
        first, *others = [row for row in jobs[number] if row.cells[source.column]] or jobs[number]
        for row in others if fields[source.column] else ():
            if row.cells[source.column] != first.cells[source.column]:
                raise InstanceError(f"{grid.place(row, source.column)}: the job's rows disagree")
        return first

    def address(number: int, column: int) -> str:
        row = row_for(number, sources[column]) if number in jobs else grid.header
        return grid.address(row.number, sources[column].column)

    header = Row(grid.header.number, [source.heading for source in sources])
    rows = [Row(at, [row_for(at, each).cells[each.column] for each in sources]) for at in jobs]
    return Grid(header, rows, address, grid.usual_mark)
