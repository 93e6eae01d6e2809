"""Recognises a file's format, and reads one of its instances."""

import warnings
from functools import partial

from bnb.files import grid, json_instance, json_text, layouts, workbook
from bnb.files.request import Entry, Fields, Request
from bnb.files.table import Table
from bnb.files.text import Path, blaming, decode, label, quoted, read_bytes
from bnb.problems import from_dict
from bnb.problems.instance import Instance
from bnb.problems.validation import InstanceError

HEADINGS = "such as p1 and p2, or release, processing and delivery, or delay"


def read(
    path: Path,
    *,
    format: str | None = None,
    problem: str | None = None,
    machines: int | tuple[int, int] | None = None,
    index: int | None = None,
    scale: int = 1,
    encoding: str | None = None,
) -> Instance:
    """Read an instance from JSON, a table (CSV, TSV or xlsx) or a benchmark file.

    Parameters
    ----------
    path
        The file, or "-" for standard input. Its name plays no part in recognising it.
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


def load(path: Path, request: Request) -> Instance:
    """As `read`, but leaves the warnings in `request.notes`."""
    with blaming(path):
        instance = from_dict(_choose(_entries(read_bytes(path), request), request)())
        if request.problem not in (None, instance.problem):
            raise InstanceError(f"the file holds {instance.problem}, not {request.problem}")
        return instance


def _entries(data: bytes, request: Request) -> list[Entry]:
    format = request.format
    if format == "xlsx" or (format is None and workbook.is_workbook(data)):
        grids = workbook.grids(data)
        if not grids:
            raise InstanceError(f"no sheet has a header row that names times, {HEADINGS}")
        return [partial(_table, each, request) for each in grids.values()]

    text = decode(data, request.encoding, request.notes)
    if format == "json" or (format is None and json_text.is_json(text)):
        return json_instance.entries(text, request)
    if format is None and layouts.is_taillard(text):
        format = "taillard"
    if format not in layouts.LAYOUTS and (table := grid.from_text(text)):
        return [partial(_table, table, request)]
    if format in ("csv", "tsv"):
        raise InstanceError(f"no header row names times, {HEADINGS}")
    return layouts.entries(text, format or _layout(text, request), request)


def _table(table: grid.Grid, request: Request) -> Fields:
    return Table(table, request).fields()


def _layout(text: str, request: Request) -> str:
    fitting = layouts.recognise(text)
    if not fitting:
        opening = quoted(text.lstrip().partition("\n")[0])
        raise InstanceError(
            f"cannot tell the format of a file that begins {opening}: a table needs a header row, "
            f"{HEADINGS}; for a benchmark file, give --format {', '.join(layouts.LAYOUTS)}"
        )
    if len(fitting) > 1:
        raise InstanceError(f"the layout is ambiguous: give --format {' or '.join(fitting)}")
    return fitting[0]


def _choose(entries: list[Entry], request: Request) -> Entry:
    if not entries:
        raise InstanceError("the file holds no instance")
    if request.index is None and len(entries) > 1:
        request.notes.append(f"read the first of {len(entries)} instances: --index picks another")
    index = request.index or 0
    if index >= len(entries):
        raise InstanceError(f"--index is {index}, but the last instance is {len(entries) - 1}")
    return entries[index]
