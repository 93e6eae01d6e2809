"""The sheets of an xlsx workbook.

Calamine reads the values. It shows neither formulas nor errors, so those are looked up in the XML.
"""

import io
import re
from collections.abc import Iterator
from datetime import datetime, time, timedelta
from functools import partial, reduce
from html import unescape
from typing import TYPE_CHECKING, Any

from bnb.files.cells import as_text, to_the_second
from bnb.files.grid import Row, Sheet
from bnb.files.numbers import Uncalculated
from bnb.problems.validation import InstanceError

if TYPE_CHECKING:
    from zipfile import ZipFile

MAX_UNPACKED_BYTES = 256 * 2**20
MAX_CELLS = 20_000_000  # in the rectangle around those that hold something

CLOCKS = {datetime, time, timedelta}
TAG = rb"<(?:\w+:)?"
REFERENCE = re.compile(rb' r="([A-Z]{1,3})(\d+)"[^>/]*>')  # of a cell that is not empty
FAR_REFERENCE = re.compile(rb' r="[A-Z](?:[A-Z]|[7-9]\d{5}|\d{7})')
VALUE = rb"\s*(?:%bv>([^<]*))?" % TAG
FORMULA = re.compile(rb"%bc ([^>]*)>\s*%bf\b(?:[^>]*/>|[^>]*>([^<]*)<[^>]*>)%b" % (TAG, TAG, VALUE))
ERROR = re.compile(
    rb'%bc ([^>]*t="e"[^>/]*)>(?:\s*%bf\b(?:[^>]*/>|[^>]*>[^<]*<[^>]*>))?%b' % (TAG, TAG, VALUE)
)

Cells = dict[tuple[int, int], str]
"""By a row's number and a column."""


def is_workbook(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04")


def sheets(data: bytes, notes: list[str]) -> list[Sheet]:
    """Those that are visible."""
    try:
        return list(_sheets(data, notes))
    except (InstanceError, ImportError, KeyboardInterrupt, MemoryError):
        raise
    except BaseException as error:  # damage can show anywhere, even as a panic in calamine
        raise InstanceError(f"not a readable xlsx workbook ({error})") from None


def _sheets(data: bytes, notes: list[str]) -> Iterator[Sheet]:
    from zipfile import ZipFile

    from python_calamine import CalamineWorkbook

    with ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise InstanceError(
                f"the workbook unpacks to more than the limit of {MAX_UNPACKED_BYTES // 2**20} MiB"
            )
        is_stale = re.search(rb'fullCalcOnLoad="(1|true)"', archive.read("xl/workbook.xml"))
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        for title, xml in _visible(archive):
            _check_size(xml)
            odd = _errors(xml) | _uncalculated(xml, bool(is_stale), title, notes)
            yield Sheet(_rows(book.get_sheet_by_name(title), odd), partial(_address, title), title)


def _visible(archive: "ZipFile") -> Iterator[tuple[str, bytes]]:
    from xml.etree.ElementTree import fromstring

    links = {
        each.get("Id"): each for each in fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    }
    for sheet in fromstring(archive.read("xl/workbook.xml")).iterfind("{*}sheets/{*}sheet"):
        link = links[next(value for key, value in sheet.items() if key.endswith("}id"))]
        if sheet.get("state", "visible") == "visible" and link.attrib["Type"].endswith(
            "/worksheet"
        ):
            target = link.attrib["Target"]
            yield (
                sheet.attrib["name"],
                archive.read(target[1:] if target[0] == "/" else f"xl/{target}"),
            )


def _check_size(xml: bytes) -> None:
    """Calamine fills the whole rectangle. A sheet within Z699999 needs no closer look."""
    if FAR_REFERENCE.search(xml) and (references := REFERENCE.findall(xml)):
        columns = list(map(_column, {letters for letters, _ in references}))
        rows = list(map(int, {digits for _, digits in references}))
        if (max(columns) - min(columns) + 1) * (max(rows) - min(rows) + 1) > MAX_CELLS:
            raise InstanceError(f"a sheet spans more than the limit of {MAX_CELLS:,} cells")


def _errors(xml: bytes) -> Cells:
    found = ERROR.findall(xml) if b't="e"' in xml else ()
    return {_position(own): value.decode() or "#N/A" for own, value in found}


def _uncalculated(xml: bytes, is_stale: bool, title: str, notes: list[str]) -> Cells:
    """A program that writes formulas stores no value for them, or 0 for a whole column."""
    has_formulas = any(tag in xml for tag in (b"<f>", b"<f ", b":f>", b":f "))
    found = FORMULA.findall(xml) if has_formulas else []
    calculated = {_position(own)[1] for own, _, value in found if value != b"0"}
    if found and not (calculated or is_stale):
        notes.append(f"every formula on sheet {title!r} gives 0: were they ever calculated?")
    return {
        _position(own): Uncalculated(f"={unescape(formula.decode())}")
        for own, formula, value in found
        if (is_stale and _position(own)[1] not in calculated) or not (value or b't="str"' in own)
    }


def _rows(sheet: Any, odd: Cells) -> list[Row]:
    top, left = sheet.start or (0, 0)
    rows = {
        number: [""] * left
        + [as_text(to_the_second(each) if type(each) in CLOCKS else each) for each in values]
        for number, values in enumerate(sheet.to_python(), top + 1)
    }
    for (number, column), text in odd.items():
        cells = rows.setdefault(number, [])
        cells.extend([""] * (column + 1 - len(cells)))
        cells[column] = text
    return [Row(number, cells) for number, cells in sorted(rows.items()) if any(cells)]


def _position(attributes: bytes) -> tuple[int, int]:
    if (match := REFERENCE.search(b" %b>" % attributes)) is None:
        raise InstanceError("a formula does not say where it is: open the workbook and save it")
    return int(match[2]), _column(match[1])


def _column(letters: bytes) -> int:
    return reduce(lambda number, letter: 26 * number + letter - ord("A") + 1, letters, 0) - 1


def _address(title: str, row: int, column: int) -> str:
    from openpyxl.utils import get_column_letter

    return f"sheet {title!r}, cell {get_column_letter(column + 1)}{row}"
