"""Finds the table of setups: on another sheet, in another file, or in a frame."""

import re
from collections.abc import Callable
from functools import partial

from bnb.files import delimited, headings, workbook
from bnb.files.cells import sheet_of_frame
from bnb.files.grid import Sheet
from bnb.files.request import Request
from bnb.files.setup_table import TITLE, SetupTable, is_setup_table, read_setups
from bnb.files.text import Source, blaming, decode, label, quoted, read_bytes
from bnb.problems.validation import InstanceError, is_frame

# Of sheets that have the shape of setups, but hold something else.
OTHER_TITLE = re.compile(r"preced|predec|depend|cost|price|shift", re.IGNORECASE)


def find_setups(sheets: list[Sheet], request: Request) -> Callable[[], SetupTable] | None:
    """From the source that the user names, or else from another of the workbook's sheets."""
    source = request.setups
    if isinstance(source, str) and not source:
        return None
    named = [sheet for sheet in sheets if isinstance(source, str) and sheet.title == source]
    if source is not None and not named:
        return partial(_read_setups, source, request)
    found = named or _setup_sheets(sheets)
    for sheet in sheets:
        fields = {
            headings.field_of(cell) for row in sheet.rows[:9] for cell in row.cells if len(cell) > 1
        }
        if sheet not in found and (
            fields & set(headings.KEYWORD_FIELDS) or OTHER_TITLE.search(sheet.title)
        ):
            request.notes.append(f"ignored the sheet {quoted(sheet.title)}")
    return partial(_only_setups, found, None if named else request.notes) if found else None


def _setup_sheets(sheets: list[Sheet]) -> list[Sheet]:
    titled = [sheet for sheet in sheets if sheet.rows and TITLE.search(sheet.title)]
    shaped = filter(is_setup_table, sheets)
    return titled or [sheet for sheet in shaped if not OTHER_TITLE.search(sheet.title)]


def _only_setups(sheets: list[Sheet], notes: list[str] | None = None) -> SetupTable:
    if len(sheets) != 1:
        titles = ", ".join(quoted(sheet.title) for sheet in sheets)
        raise InstanceError(f"the setups must be on one sheet: choose among {titles} with --setups")
    if notes is not None and not TITLE.search(sheets[0].title):
        notes.append(f"took the sheet {quoted(sheets[0].title)} for the setups")
    return read_setups(sheets[0])


def _read_setups(source: Source, request: Request) -> SetupTable:
    with blaming(source):
        if is_frame(source):
            sheets = [sheet_of_frame(source, is_matrix=True)]
        elif workbook.is_workbook(data := read_bytes(source)):
            sheets = workbook.sheets(data, request.notes)
        else:
            sheets = [delimited.by_shape(decode(data, request.encoding, request.notes))]
        table = _only_setups(_setup_sheets(sheets) or sheets[:1])
    place = table.times.series.place
    series = table.times.series._replace(place=lambda index: f"{label(source)}, {place(index)}")
    return table._replace(times=table.times._replace(series=series))
