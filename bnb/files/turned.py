"""Turns a sheet whose rows are machines or fields, and whose columns are jobs."""

import re
from dataclasses import replace

from bnb.files import headings
from bnb.files.grid import Row, Sheet, has_values
from bnb.files.header import PRODUCT, first_full_row
from bnb.files.request import Request
from bnb.files.text import quoted

MACHINE = re.compile(r"(?:m|mc|machine|stage|station)[\W_]*(?:\d{1,3}|(?<=[\W_])[a-z])\b.*", re.I)
MOST_ROWS = 100


def turned(sheet: Sheet, request: Request) -> Sheet | None:
    """None if its rows seem to be jobs."""
    if len(sheet.rows) > MOST_ROWS:
        return None
    rows = sheet.rows[first_full_row(sheet.rows) :]
    left = min(next(column for column, cell in enumerate(row.cells) if cell) for row in rows)
    width = max(len(row.cells) for row in rows)
    cells = [[*row.cells, *[""] * (width - len(row.cells))][left:] for row in rows]
    (corner, *top), labels = cells[0], [row[0] for row in cells[1:]]
    if not (labels and all(labels) and any(top)) or has_values(labels):
        return None
    are_machines = _are_machines(corner, list(filter(None, top)), labels, request)
    if not (are_machines or _are_fields(top, labels, request)):
        return None

    is_corner_a_row = headings.holds_times(headings.field_of(corner)) or MACHINE.fullmatch(corner)
    if not (is_corner_a_row and has_values(top)):
        cells[0][0] = "name"
    for number, row in enumerate((row for row in cells if are_machines and row[0] != "name"), 1):
        row[0] = row[0] if headings.field_of(row[0]) else headings.numbered("p", number, row[0])

    def address(number: int, column: int) -> str:
        return sheet.address(rows[column].number, left + number - 1)

    jobs = (Row(number, list(row)) for number, row in enumerate(zip(*cells, strict=True), 1))
    return replace(sheet, rows=[row for row in jobs if any(row.cells)], address=address)


def _are_machines(corner: str, top: list[str], labels: list[str], request: Request) -> bool:
    are_numbered = all(map(MACHINE.fullmatch, labels))
    first_word = (headings.camel_words(corner) or [""])[0].removesuffix("s")
    is_said = first_word in f"{headings.STAGES} operation".split() and len(set(labels)) == len(
        labels
    )
    if not all(map(PRODUCT.fullmatch, top)):
        if _is_header(top, request):
            return False
        if are_numbered or (is_said and len(top) > 1):
            return True
        is_wide = len(labels) == 2 < len(top) and not isinstance(request.machines, tuple)
        if is_wide and request.problem == "flowshop":
            request.notes.append("took the two rows for machines")
            return True
        return False
    # P1 may be a product or a machine, and M1 a machine or a job.
    if is_said or (are_numbered and (not corner or len(labels[0]) > len("M99"))):
        return True
    if are_numbered:
        request.notes.append(
            f"took the columns for machines and {quoted(labels[0])} for a job: "
            'if the rows are machines, head the first column "machine"'
        )
    return False


def _are_fields(top: list[str], labels: list[str], request: Request) -> bool:
    chosen = list(filter(None, request.columns.values()))
    if any(headings.is_same(label, heading) for label in labels for heading in chosen):
        return True
    known = sum(headings.holds_times(headings.field_of(label)) for label in labels)
    are_products = all(map(PRODUCT.fullmatch, labels))
    return 2 * known >= len(labels) and not (are_products or _is_header(top, request))


def _is_header(top: list[str], request: Request) -> bool:
    """Jobs may be named like fields, so a row that makes sense as a header is taken for one."""
    chosen = list(filter(None, request.columns.values()))
    words = [cell for cell in top if len(cell) > 1]
    letters = [headings.holds_times(headings.field_of(cell)) for cell in top if len(cell) == 1]
    return (
        any(
            headings.field_of(cell) or headings.guess(cell) or MACHINE.fullmatch(cell)
            for cell in words
        )
        or (any(letters) and top[:2] not in (["A", "B"], ["a", "b"]))  # r and p, and not A to Z
        or any(headings.is_same(cell, heading) for cell in top for heading in chosen)
    )
