"""The ways in which a table that reads without error could still be the wrong problem."""

import re
from collections import Counter
from itertools import pairwise

from bnb.files import headings
from bnb.files.clock import UNITS
from bnb.files.grid import Grid
from bnb.files.text import quoted
from bnb.files.units import Timed
from bnb.problems.validation import InstanceError

TOTAL = re.compile(
    r"(grand |sub-?)?(totals?|totale|totaal|sum|summe|somme|suma|gesamt|average|mean):?",
    re.IGNORECASE,
)


def refuse_slips(grid: Grid, unknown: list[int], absent: list[str]) -> None:
    """A field may be left out, but a misspelt one must not pass for that."""
    for column in unknown:
        for field in absent:
            if headings.resembles(grid.headings[column], field):
                meant = "a setup, such as s1 or s2" if field == "setup" else field
                raise grid.heading_error(
                    column,
                    f"is not a known heading: if it is {meant}, rename it or use --column; "
                    "else remove it",
                )


def refuse_totals(grid: Grid, name_column: int) -> None:
    for row in grid.rows:
        if TOTAL.fullmatch(row.cells[name_column]):
            raise InstanceError(
                f"{grid.place(row, name_column)}: {quoted(row.cells[name_column])} looks like "
                "a row of totals: remove it, or rename it if it is a job"
            )


def unsorted_zeros(grid: Grid, matrix: list[int]) -> list[str]:
    """One zero in each row and column of the setups is a diagonal that sorting has moved."""
    zeros = (
        [[at for at, each in enumerate(matrix) if row.cells[each] == "0"] for row in grid.rows]
        if matrix
        else []
    )
    in_order = [[job] for job in range(len(zeros))]
    if zeros == in_order or sorted(zeros) != in_order or len(zeros) < 3:
        return []
    return [
        "the zeros of the setups are off the diagonal: were the rows sorted, but not the columns?"
    ]


def repeated(names: list[str] | None) -> list[str]:
    """A table with one row an operation would pass for one of more jobs."""
    counts = Counter(names or ()).most_common(1)
    return [
        f"{count} rows are named {quoted(name)}, and each was read as a job of its own"
        for name, count in counts
        if count > 1
    ]


def borrowed_unit(setups_heading: str, columns: list[Timed]) -> list[str]:
    """Setups are often in minutes where the jobs are in hours."""
    stated = [column.heading for column in columns if headings.unit_of(column.heading) in UNITS]
    if not stated or headings.unit_of(setups_heading):
        return []
    return [
        f"took the setups in the unit of {quoted(stated[0])}: "
        "if theirs is another, give it with --unit"
    ]


def doubts(grid: Grid, unknown: list[int], absent: list[str], times: list[list[int]]) -> list[str]:
    """What is probably as the user meant it, but should not pass in silence."""
    notes, ignored = [], []
    for column in unknown[:12]:
        heading = quoted(grid.headings[column])
        if grid.has_dates(column):
            notes.append(
                f"ignored the dates under {heading}: if they are deadlines, give --column "
                f"deadline={heading}, and if earliest starts, --column release={heading}"
            )
        else:
            ignored.append(heading)
    if ignored:
        zeros = f", and took the missing {' and '.join(absent)} times as 0" if absent else ""
        cure = "if any are deadlines or other times, name their column with --column"
        notes.append(f"ignored the numbers under {', '.join(ignored)}{zeros}: {cure}")
    sums = all(column[-1] == sum(column[:-1]) for column in times)
    if len(grid.rows) > 3 and sums and any(column[-1] for column in times):
        place = grid.address(grid.rows[-1].number, 0)
        notes.append(f"{place}: read the last row as a job, though it is the sum of the others")
    if sum(map(bool, grid.headings)) == 1:
        for above, row in pairwise([grid.header, *grid.rows]):
            if row.number > above.number + 1:
                place = grid.address(above.number + 1, 0)
                return [*notes, f"{place}: took the empty cell for an empty row, not for a job"]
    return notes
