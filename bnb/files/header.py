"""Finds a table's header, and what its columns mean."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from itertools import islice

from bnb.files import headings
from bnb.files.grid import Grid, Row, has_values, is_numbering, is_value
from bnb.files.numbers import is_number
from bnb.files.text import quoted
from bnb.problems.validation import InstanceError

HEADER_ROWS = 100  # how far down a header may stand
PRODUCT = re.compile(r"P[\W_]*\d+")  # which as a heading would be a machine
LISTS = ("precedence", "successors", "eligible")  # fields whose cells need hold no number

Chosen = Mapping[str, str | None]
"""The user's heading for some fields, or None to leave a field out."""

Meanings = dict[int, str | None]


def find_header(rows: Iterable[Row], chosen: Chosen) -> tuple[int, Row] | None:
    """The row above the data that has the most known headings, and how many."""
    best, time_columns = None, list[int]()
    for row in islice(rows, HEADER_ROWS):
        fields = [_chosen(cell, chosen) or headings.field_of(cell) for cell in row.cells]
        known = len(set(fields) - {None})
        times = [column for column, field in enumerate(fields) if headings.holds_times(field)]
        if times and (best is None or known > best[0]) and not (known == 1 and _has_data(row)):
            best, time_columns = (known, row), times
        elif any(is_value(row.cells[column]) for column in time_columns if column < len(fields)):
            break
    return best


def _has_data(row: Row) -> bool:
    """Its values do more than number the columns, so that "P1" is a job and no heading."""
    values = list(filter(is_value, row.cells))
    is_product = any(map(PRODUCT.fullmatch, row.cells))
    return bool(values) and (is_product or not is_numbering(values, in_any_order=True))


def first_full_row(rows: list[Row]) -> int:
    """The index of the header, or else of the first job: the first row that is no title."""
    top = [row.cells for row in rows[:HEADER_ROWS]]
    reach = [max(column for column, cell in enumerate(cells) if cell) for cells in top]
    usual = max(reversed(reach), key=Counter(reach).__getitem__)
    are_full = [
        last >= usual or all(map(is_number, filter(None, cells)))
        for last, cells in zip(reach, top, strict=True)
    ]
    first = are_full.index(True)
    data = next((index for index in range(first, len(top)) if has_values(top[index])), first)
    # Of two rows of headings, the upper only groups the columns, and so has fewer.
    return max(range(first, max(data, first + 1)), key=lambda index: sum(map(bool, top[index])))


def meanings(grid: Grid, chosen: Chosen) -> tuple[Meanings, list[int]]:
    """Each column's field, but for those that the user leaves out; and which of them are doubtful.

    The user's choice goes first, and then the known headings. Any other serves only for a field
    that is still missing.
    """
    fields, doubtful = dict[int, str | None](), []
    for column, heading in enumerate(grid.headings):
        known = _known(grid, column)
        if field := _chosen(heading, chosen):
            fields[column] = field
        elif known not in chosen:
            fields[column] = known
            doubtful += [column] * (known == "due" and "deliver" in heading.casefold())
    for field, wanted in chosen.items():
        if wanted is not None and field not in fields.values():
            found = ", ".join(map(quoted, grid.headings[:12]))
            raise InstanceError(f"no column is headed {quoted(wanted)}: the headings are {found}")

    for field, (column, is_sure) in _guesses(grid, fields).items():
        holders = [each for each in fields if fields[each] == field]
        if field in chosen:
            del fields[column]
        elif not any(field in LISTS or grid.has_values(each) for each in holders):
            fields |= dict.fromkeys(holders) | {column: field}  # "Process" may head the names
            doubtful += [column] * (not is_sure or field == "delivery")
    return fields, doubtful


def _known(grid: Grid, column: int) -> str | None:
    field = headings.field_of(grid.headings[column])
    if field == "delivery" and grid.has_dates(column):
        return "due"
    return field


def _guesses(grid: Grid, fields: Meanings) -> dict[str, tuple[int, bool]]:
    """For each field that has one likeliest column: that, and whether it is beyond doubt."""
    has_lengths = not {"p1", "delay"} & set(fields.values())
    found = defaultdict(list)
    for column in (column for column, field in fields.items() if field is None):
        if (guess := headings.guess(grid.headings[column])) is None:
            continue
        field, is_sure = guess
        is_wanted = has_lengths or field not in ("processing", "release", "delivery")
        if field != "setup" and is_wanted and (field in LISTS or grid.has_values(column)):
            found[field].append((column, is_sure))
    best = {field: [each for each in own if each[1]] or own for field, own in found.items()}
    return {field: own[0] for field, own in best.items() if len(own) == 1}


def _chosen(heading: str, chosen: Chosen) -> str | None:
    wanted = ((field, each) for field, each in chosen.items() if each is not None)
    return next((field for field, each in wanted if headings.is_same(each, heading)), None)
