"""Setups in a table of their own: a matrix or from-to rows, by job or by family."""

import re
import unicodedata
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bnb.files import headings, setup_columns
from bnb.files.clock import UNITS
from bnb.files.grid import Grid, Row, Sheet, is_numbering, is_value
from bnb.files.header import HEADER_ROWS, first_full_row
from bnb.files.numbers import Series
from bnb.files.request import Fields
from bnb.files.text import quoted
from bnb.files.units import Timed
from bnb.problems.parallel_setups import MAX_JOBS
from bnb.problems.validation import InstanceError, Times

FROM = {"from", "previous", "prev", "before", "source", "origin", "predecessor", "preceding", "i"}
TO = {"to", "next", "after", "following", "target", "destination", "successor", "j"}
START = re.compile(r"-1?|0|(start|initial|idle|none|empty|depot|dummy)\b.*", re.IGNORECASE)
TITLE = re.compile(r"set[\W_]?up|change[\W_]?over", re.IGNORECASE)
TIME = re.compile(rf"(?!.*cost).*({TITLE.pattern}|time|duration|min|hour)", re.IGNORECASE)


class SetupTable(NamedTuple):
    """Each of the `times` is from one of the `labels` to another: `ends` has those two rows."""

    labels: list[str]
    ends: Times
    times: Timed
    is_by_position: bool = False

    def has_all(self, cells: list[str]) -> bool:
        return not self.is_by_position and set(self.labels).issuperset(map(_label, cells))

    def labels_of(self, keys: Sequence[list[str]], n_jobs: int) -> list[str]:
        """The jobs' labels: the first of some columns that has only those, or else numbers."""
        for cells in filter(self.has_all, keys):
            return list(map(_label, cells))
        known = set(self.labels)
        numbers = [self.labels[each] for each in np.unique(self.ends[1])]
        if len(numbers) == n_jobs and is_numbering(numbers, in_any_order=True):
            setup_columns.refuse_shuffled(keys[0] if keys else [])
            return sorted(numbers, key=int)
        if self.is_by_position or not keys:
            raise InstanceError(f"the setups have {len(numbers)} columns, for {n_jobs} jobs")
        closest = max(keys, key=lambda cells: len(known.intersection(cells)))
        missing = next(cell for cell in closest if _label(cell) not in known)
        listed = ", ".join(map(quoted, self.labels[:6]))
        raise InstanceError(f"the setups are between {listed}: {quoted(missing)} is not among them")

    def expand(self, labels: Sequence[str], times: list[int], notes: list[str]) -> Fields:
        """The matrix for jobs with these labels, and any initial setups."""
        if len(labels) > MAX_JOBS:
            raise InstanceError(f"the limit with setups is {MAX_JOBS:,} jobs, not {len(labels):,}")
        index = {label: at for at, label in enumerate(dict.fromkeys(labels))}
        size = len(index)  # one more row leads to a first job
        places = [index.get(each, size if START.fullmatch(each) else -1) for each in self.labels]
        for label, place in zip(self.labels, places, strict=True):
            if place == size and not label[:1].isalpha():
                notes.append(f"took the setups from {quoted(label)} for the initial ones")
        rows, columns = np.array(places)[self.ends]
        [wanted] = np.nonzero((rows >= 0) & (columns >= 0) & (columns < size))
        cells, given = (rows[wanted], columns[wanted]), np.array(times)[wanted]
        table = np.full((size + 1, size), -1)
        np.fill_diagonal(table, 0)
        table[cells] = given
        for at in wanted[table[cells] != given][:1]:
            raise InstanceError(f"{self.times.series.place(at)}: a later row has another setup")
        has_initial, names = (table[-1] >= 0).any(), [*map(quoted, index), "the start"]
        for row, column in np.argwhere(table[: size + has_initial] < 0)[:1]:
            raise InstanceError(f"no setup is given from {names[row]} to {names[column]}")
        jobs = np.array([index[label] for label in labels])
        matrix = table[np.ix_(jobs, jobs)]
        if size < len(labels):  # a job does not follow itself, though it may its family
            np.fill_diagonal(matrix, 0)
        return {"setup": matrix, "initial_setup": table[-1, jobs].tolist() if has_initial else None}


def is_setup_table(sheet: Sheet) -> bool:
    """By its shape alone."""
    if len(sheet.rows) < 2:
        return False
    header, *rows = sheet.rows[first_full_row(sheet.rows) :]
    labels = {next(filter(None, row.cells)) for row in rows[: len(header.cells)]}
    cells = list(filter(None, header.cells))
    is_matrix = len(labels) > 1 and labels in (set(cells), set(cells[1:]))
    ends = _from_and_to(header.cells)
    are_shifts = ends and any(":" in cell for row in rows[:9] for cell in row.cells[ends[0] :][:1])
    return bool(is_matrix or (ends and not are_shifts))


def read_setups(sheet: Sheet) -> SetupTable:
    if not sheet.rows:
        raise InstanceError("the table of setups is empty")
    start = first_full_row(sheet.rows)
    for row in sheet.rows[: min(start + 1, HEADER_ROWS)]:
        if ends := _from_and_to(row.cells):
            return _from_rows(sheet.below(row), *ends)
    first, n_rows = sheet.rows[start], len(sheet.rows) - start
    cells = list(filter(None, first.cells))
    is_bare = all(is_value(cell) or cell in setup_columns.NO_SETUP for cell in cells)
    if is_bare and len(cells) == n_rows and not sheet.has_header:
        numbers = iter(range(n_rows))
        header = Row(first.number - 1, [cell and str(next(numbers)) for cell in first.cells])
        return _from_matrix(sheet.below(header))._replace(is_by_position=True)
    table = _from_matrix(sheet.below(first))
    titles = [sheet.title, *(cell for row in sheet.rows[:start] for cell in row.cells)]
    for title in titles if headings.unit_of(table.times.heading) is None else ():
        if headings.unit_of(title) in UNITS:
            return table._replace(times=table.times._replace(heading=title))
    return table


def _from_and_to(cells: list[str]) -> tuple[int, int] | None:
    """Not in the header of a matrix, whose jobs may be called anything."""
    words = [set(headings.camel_words(cell)) for cell in cells] if len(cells) < 10 else []
    origins = [column for column, own in enumerate(words) if own & FROM and not own & TO]
    targets = [column for column, own in enumerate(words) if own & TO and not own & FROM]
    return (origins[0], targets[0]) if len(origins) == len(targets) == 1 else None


def _from_rows(grid: Grid, origin: int, target: int) -> SetupTable:
    others = [column for column in range(len(grid.headings)) if column not in (origin, target)]
    times = list(filter(grid.has_values, others))
    if len(times) > 1:
        times = [column for column in times if TIME.match(grid.headings[column])]
    if len(times) != 1:
        raise grid.heading_error(target, "needs one column of setup times beside it")
    labels, ends = _numbered(grid.cells(origin), grid.cells(target))
    timed = Timed("setup", grid.headings[times[0]], grid.series(times[0]))
    return SetupTable(labels, np.array(ends), timed)


def _from_matrix(grid: Grid) -> SetupTable:
    """Rows lead to columns, unless the corner says "to/from". They need no labels of their own."""
    columns = [at for at, heading in enumerate(grid.headings) if heading or not grid.is_blank(at)]
    corner, origins = "", [grid.headings[column] for column in columns]
    if grid.rows and (len(columns) != len(grid.rows) or not grid.has_values(columns[0])):
        left = columns.pop(0)
        corner, origins = grid.headings[left], grid.cells(left)
    if not (columns and grid.rows):
        raise InstanceError("the table of setups has none")
    known = set(origins)
    targets = [_without_prefix(grid.headings[column], known) for column in columns]
    cells = [
        "0" if origin == target and row.cells[at] in setup_columns.NO_SETUP else row.cells[at]
        for origin, row in zip(origins, grid.rows, strict=True)
        for target, at in zip(targets, columns, strict=True)
    ]

    def place(index: int) -> str:
        return grid.place(grid.rows[index // len(columns)], columns[index % len(columns)])

    labels, numbers = _numbered(origins, targets)
    ends = np.reshape(np.meshgrid(*numbers, indexing="ij"), (2, -1))
    is_turned = [word for word in headings.words(corner) if word in ("from", "to")][:1] == ["to"]
    timed = Timed("setup", corner, Series(cells, place))
    return SetupTable(labels, ends[::-1] if is_turned else ends, timed)


def _without_prefix(heading: str, known: set[str]) -> str:
    match = None if heading in known else setup_columns.PREFIX.fullmatch(heading)
    return match[1] if match and match[1] in known else heading


def _numbered(*columns: list[str]) -> tuple[list[str], list[list[int]]]:
    index: dict[str, int] = {}
    numbers = [[index.setdefault(_label(cell), len(index)) for cell in cells] for cells in columns]
    return list(index), numbers


def _label(cell: str) -> str:
    return unicodedata.normalize("NFC", cell)
