"""Reshapes a sheet into a table with one row a job, under headings that are known."""

from dataclasses import replace

from bnb.files import headings
from bnb.files.grid import Grid, Row, Sheet, is_numbering, is_value
from bnb.files.header import Meanings, find_header, first_full_row, meanings
from bnb.files.operations import by_job
from bnb.files.request import Request
from bnb.files.setup_table import TITLE
from bnb.files.text import quoted
from bnb.files.turned import MACHINE, turned
from bnb.problems import PROBLEMS
from bnb.problems.validation import InstanceError


def job_table(sheet: Sheet, request: Request) -> Grid | None:
    """None if no column is known to hold times."""
    if not sheet.rows:
        return None
    sheet = turned(sheet, request) or sheet
    if found := find_header(sheet.rows, request.columns):
        header = found[1]
    elif not _is_header(header := sheet.rows[first_full_row(sheet.rows)], sheet, request):
        return None if request.problem is None else _without_header(sheet, header, request)
    grid = sheet.below(header)
    fields = meanings(grid, request.columns)[0]
    if reshaped := by_job(grid, fields, request) or _with_machines(grid, fields, request):
        return reshaped
    return grid if any(map(headings.holds_times, fields.values())) else None


def _is_header(row: Row, sheet: Sheet, request: Request) -> bool:
    """It has no values, or they only number the machines."""
    values = list(filter(is_value, row.cells))
    if sheet.has_header or not values:
        return True
    words = [cell for cell in row.cells if cell and not is_value(cell)]
    if len(values) < 2 or not is_numbering(values, in_any_order=bool(words)):
        return False
    if words:
        return headings.field_of(words[0]) == "name" or headings.may_be_names(words[0])
    request.notes.append(f"took the first row, {', '.join(values[:9])}, for a header")
    return True


def _without_header(sheet: Sheet, first: Row, request: Request) -> Grid | None:
    """Columns of times in the constructor's order, perhaps after one of names."""
    width = max(column for column, cell in enumerate(first.cells, 1) if cell)
    grid = sheet.below(Row(first.number - 1, ["?"] * width))
    times = list(filter(grid.has_values, range(width)))
    if request.problem != "flowshop":
        own = [each for each in PROBLEMS[str(request.problem)]._columns if not each.is_matrix]
        fields = [each.field for each in own if each.required or len(times) == len(own)]
    elif len(grid.rows) == 2 < len(times) and not isinstance(request.machines, tuple):
        request.notes.append("there is no header, so took the two rows for machines")
        rows = [
            Row(row.number, [f"M{machine}", *(row.cells[column] for column in times)])
            for machine, row in enumerate(grid.rows, 1)
        ]
        return job_table(replace(sheet, rows=rows), request)
    else:
        is_numbered = min(len(times), len(grid.rows)) > 2 and is_numbering(grid.cells(times[0]))
        times = times[is_numbered:]
        fields = [f"p{machine}" for machine in range(1, len(times) + 1)]
    if len(fields) != len(times):
        raise InstanceError(f"the {len(times)} columns of numbers need a header")
    names = {times[0] - 1: "name"} | dict(zip(times, fields, strict=True))
    grid.headings[:] = [names.get(column, "") for column in range(len(grid.headings))]
    request.notes.append(f"there is no header, so took the columns for {', '.join(fields[:9])}")
    return grid


def _with_machines(grid: Grid, fields: Meanings, request: Request) -> Grid | None:
    """For a flowshop whose machines have headings of their own: its columns of times, in order."""
    if request.problem != "flowshop" or {"p0", "p1", "p2"} & set(fields.values()):
        return None
    cells = list(grid.headings)
    free = [at for at, field in fields.items() if field is None or len(cells[at]) == 1]
    free = [at for at in free if cells[at] and fields[at] != "name" and grid.has_values(at)]
    free = [at for at in free if not headings.may_be_names(cells[at])]

    def label(column: int) -> list[str]:
        """Its letter or number."""
        words = headings.camel_words(headings.UNIT.sub("", cells[column]))
        return [word.zfill(9) for word in words if word.isdecimal() or len(word) == 1]

    setups = [column for column in free if TITLE.search(cells[column])]
    free = [column for column in free if column not in setups]
    machines = [column for column in free if MACHINE.fullmatch(cells[column])]
    if not free:
        return None
    if machines or is_numbering([cells[column] for column in free], in_any_order=True):
        machines, setups = (sorted(each, key=label) for each in (machines or free, setups))
    else:
        machines, listed = free, ", ".join(quoted(cells[column]) for column in free[:9])
        request.notes.append(f"took {listed} for the machines, in this order")
    for letter, columns in ("p", machines), ("s", setups if len(setups) == len(machines) else []):
        for number, column in enumerate(columns, 1):
            cells[column] = headings.numbered(letter, number, cells[column])
    return replace(grid, header=Row(grid.header.number, cells))
