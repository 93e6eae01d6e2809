"""Recognises a file's format, and reads one of its instances."""

import warnings
from collections.abc import Mapping
from dataclasses import replace
from datetime import date, time, timedelta
from functools import partial

from bnb.files import delimited, json_instance, json_text, layouts, workbook
from bnb.files.cells import sheet_of_frame
from bnb.files.grid import Sheet, has_values
from bnb.files.header import find_header, first_full_row
from bnb.files.request import Entry, Fields, Request
from bnb.files.setup_source import find_setups
from bnb.files.setup_table import TITLE, is_setup_table
from bnb.files.shapes import job_table
from bnb.files.table import Table
from bnb.files.text import Source, blaming, decode, label, quoted, read_bytes, without_collecting
from bnb.problems import from_dict
from bnb.problems.instance import Instance
from bnb.problems.validation import InstanceError, is_frame

HEADINGS = (
    "such as p1 and p2, or release, processing and delivery, or delay; name another heading with "
    "--column processing=HEADING, or give --problem flowshop if the columns are machines"
)


def read(
    path: Source,
    *,
    format: str | None = None,
    problem: str | None = None,
    machines: int | tuple[int, int] | None = None,
    index: int | None = None,
    scale: int = 1,
    encoding: str | None = None,
    columns: Mapping[str, str | None] | None = None,
    setups: Source | None = None,
    origin: str | date | time | None = None,
    unit: str | timedelta | None = None,
) -> Instance:
    """Read an instance from JSON, a table (CSV, TSV, xlsx or a data frame) or a benchmark file.

    Parameters
    ----------
    path
        The file, or "-" for standard input. Its name plays no part in recognising it.
        Or a DataFrame of pandas or polars.
    format, problem
        Needed only where the content is ambiguous. The error then lists the choices.
    machines
        The number of parallel machines; or which two of a flowshop's machines, from 0.
    index
        Which of several instances in the file, from 0. Left out, it is the first, with a warning.
    scale
        Multiplies every time, exactly. The instance, and so its results, are in the scaled units.
    encoding
        For text that is not Unicode. Left out, it is cp1252, with a warning.
    columns
        The heading for some fields, as in {"processing": "Minutes"}. None leaves a field out.
    setups
        A file, a frame or a sheet's title: a matrix or from-to rows, by job or by family.
    origin, unit
        For dates: when time 0 is, and what times count ("s", "min", "h", "day" or a timedelta).

    Raises
    ------
    InstanceError
        Naming the file, the place in it and the cause. Options are named as on the command line.
    """
    request = Request(**{name: value for name, value in locals().items() if name != "path"})
    instance = load(path, request)
    for note in request.notes:
        warnings.warn(f"{label(path)}: {note}", stacklevel=2)
    return instance


def load(path: Source, request: Request) -> Instance:
    """As `read`, but leaves the warnings in `request.notes`."""
    with blaming(path), without_collecting():
        instance = from_dict(_choose(_entries(path, request), request)())
        if request.problem not in (None, instance.problem):
            raise InstanceError(f"the file holds {instance.problem}, not {request.problem}")
        if (dates := request.dates) is not None:
            vars(instance)["_dates"] = dates
        return instance


def _entries(path: Source, request: Request) -> list[Entry]:
    if is_frame(path):
        return _tables([sheet_of_frame(path)], request, "no column's heading names times")
    data, format = read_bytes(path), request.format
    if format == "xlsx" or (format is None and workbook.is_workbook(data)):
        sheets = workbook.sheets(data, request.notes)
        return _tables(sheets, request, "no sheet has a header row that names times")

    text = decode(data, request.encoding, request.notes)
    format = format or ("json" if json_text.is_json(text) else layouts.by_signature(text))
    if format in (None, "csv", "tsv"):
        sheet = delimited.under_known_header(text, request.columns)
        if sheet is None and format is None:
            format = _layout(text, request)
        if format not in layouts.LAYOUTS:
            return _tables([sheet or delimited.by_shape(text)], request, _no_table(text, format))
    if request.columns or request.names_setups:
        raise InstanceError(f"--column and --setups are for tables, and this is {format}")
    if format == "json":
        return json_instance.entries(text, request)
    return layouts.entries(text, str(format), request)


def _no_table(text: str, format: str | None) -> str:
    if format is not None:
        return "no header row names times"
    opening = quoted(text.lstrip().partition("\n")[0])
    return (
        f"cannot tell the format of a file that begins {opening}: "
        "a benchmark file needs --format, and a table a header row"
    )


def _layout(text: str, request: Request) -> str | None:
    fitting = layouts.recognise(text, request.problem)
    if len(fitting) > 1:
        raise InstanceError(f"the layout is ambiguous: give --format {' or '.join(fitting)}")
    for layout in fitting:
        request.notes += layouts.doubts(text, layout, request)
    return next(iter(fitting), None)


def _tables(sheets: list[Sheet], request: Request, fault: str) -> list[Entry]:
    """Sheets under known headings are the instances. Only if there is none will others do."""
    setups = [sheet for sheet in sheets if sheet.title and is_setup_table(sheet)]
    headed = [sheet for sheet in sheets if find_header(sheet.rows, request.columns)]
    others = [sheet for sheet in sheets if sheet not in setups and not TITLE.search(sheet.title)]
    jobs = [sheet for sheet in headed if sheet not in setups]
    jobs = jobs or [sheet for sheet in others if _may_hold_jobs(sheet, request)] or headed
    rest = [sheet for sheet in sheets if sheet not in jobs]

    def entry(sheet: Sheet | None) -> Fields:
        if sheet is None or (grid := job_table(sheet, request)) is None:
            raise InstanceError(_unknown_headings(sheet) or f"{fault}, {HEADINGS}")
        return Table(grid, request, find_setups(rest, request)).fields()

    return [partial(entry, sheet) for sheet in jobs or others[:1]] or [partial(entry, None)]


def _unknown_headings(sheet: Sheet | None) -> str | None:
    """The fault of a sheet that is plainly a table: a row of words, above one with values."""
    if sheet is None or sheet.delimiter == " " or not sheet.rows:
        return None
    header, *rows = sheet.rows[first_full_row(sheet.rows) :]
    words = list(filter(None, header.cells))
    if len(words) < 2 or has_values(words) or not (rows and has_values(rows[0].cells)):
        return None
    return (
        f"which of {', '.join(map(quoted, words[:12]))} holds the durations? Name it with "
        "--column processing=HEADING, or two stages with --column p1=HEADING --column p2=HEADING"
    )


def _may_hold_jobs(sheet: Sheet, request: Request) -> bool:
    try:
        return job_table(sheet, replace(request, notes=[])) is not None
    except InstanceError:  # which is for reading it to report
        return True


def _choose(entries: list[Entry], request: Request) -> Entry:
    if not entries:
        raise InstanceError("the file holds no instance")
    if request.index is None and len(entries) > 1:
        request.notes.append(f"read the first of {len(entries)} instances: --index picks another")
    index = request.index or 0
    if index >= len(entries):
        raise InstanceError(f"--index is {index}, but the last instance is {len(entries) - 1}")
    return entries[index]
