"""Writes rows into an xlsx workbook, where text stays text and numbers keep their digits."""

import io
import re
from collections.abc import Mapping, Sequence
from datetime import datetime
from decimal import Decimal
from typing import Any

MAX_ROWS = 2**20
MAX_DIGITS = 15
MAX_WIDTH = 40  # characters
# What XML cannot hold or would change, and what would read as an escape for that.
UNSAFE = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[\da-fA-F]{4}_)")


def write_workbook(sheets: Mapping[str, Sequence[Sequence[Any]]]) -> bytes:
    """By title. The first row of each is its header."""
    from openpyxl import Workbook
    from openpyxl.utils import get_column_letter

    if max(map(len, sheets.values())) > MAX_ROWS:
        raise ValueError(f"a sheet holds at most {MAX_ROWS:,} rows: save the result as .csv")
    book, buffer = Workbook(write_only=True), io.BytesIO()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        sheet.freeze_panes = "A2"
        for number, column in enumerate(zip(*rows[:100], strict=True), 1):
            width = min(max(len(str(value)) for value in column), MAX_WIDTH) + 2
            sheet.column_dimensions[get_column_letter(number)].width = width
        for row in rows:
            sheet.append([_cell(sheet, value) for value in row])
    book.save(buffer)
    return buffer.getvalue()


def _cell(sheet: Any, value: Any) -> Any:
    if isinstance(value, datetime):  # a spreadsheet knows no time zones
        return value.replace(tzinfo=None)
    if isinstance(value, int | Decimal) and len(str(value).replace(".", "")) > MAX_DIGITS:
        value = f"{Decimal(value):f}"
    if not isinstance(value, str):
        return value
    text = value.encode(errors="backslashreplace").decode()
    text = UNSAFE.sub(lambda match: f"_x{ord(match[0]):04X}_", text)
    if not text.startswith(("=", "#")):  # which would be taken for a formula or an error
        return text or None
    from openpyxl.cell import WriteOnlyCell

    cell = WriteOnlyCell(sheet, text)
    cell.data_type, cell.quotePrefix = "s", True
    return cell
