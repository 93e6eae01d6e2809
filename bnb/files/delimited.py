"""The rows of cells in delimited text."""

import csv
import io
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import islice

from bnb.files.grid import Row, Sheet
from bnb.files.header import HEADER_ROWS, Chosen, find_header
from bnb.problems.validation import InstanceError

DELIMITERS = ",;\t|"
OPENING = 2**20  # characters, from which the delimiter is told


def under_known_header(text: str, chosen: Chosen) -> Sheet | None:
    """Split by whichever delimiter makes most sense of a header. None if none is known."""
    found = [
        (*header, delimiter)
        for delimiter in DELIMITERS
        if (header := find_header(_tolerant_rows(text, delimiter), chosen))
    ]
    if found:
        _, row, delimiter = max(found, key=lambda each: (each[0], len(each[1].cells)))
        return split(text, delimiter, row.number)
    # Prose splits at spaces too, so here most of a header's words must be known.
    spaced = find_header(_tolerant_rows(text, " "), chosen)
    if spaced is None or 2 * spaced[0] < len(spaced[1].cells):
        return None
    is_mixed = set("".join(spaced[1].cells)) & set(DELIMITERS) and _likeliest(text) != " "
    return None if is_mixed else split(text, " ", spaced[1].number)


def by_shape(text: str) -> Sheet:
    return split(text, _likeliest(text), 0)


def _likeliest(text: str) -> str:
    """The delimiter that gives most rows one length. A comma may be a decimal mark."""

    def alike(delimiter: str) -> int:
        rows = islice(_tolerant_rows(text, delimiter), HEADER_ROWS)
        lengths = Counter(len(row.cells) for row in rows if len(row.cells) > 1)
        return max(lengths.values(), default=0)

    return max("\t;|, ", key=alike)


def split(text: str, delimiter: str, header: int) -> Sheet:
    """Up to the line of the header, a quote out of place is no fault."""
    above = []
    for row in _tolerant_rows(text, delimiter) if header else ():
        above.append(row)
        if row.number == header:
            break
    return Sheet([*above, *_rows(text, delimiter, header)], _address, delimiter=delimiter)


def _rows(text: str, delimiter: str, skip: int = 0, strict: bool = True) -> Iterator[Row]:
    """The rows that are not blank, each numbered by its last line."""
    lines: Iterable[str] = islice(io.StringIO(text), skip, None)
    if delimiter == " ":
        lines = (line.strip().replace("\t", " ") for line in lines)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)
    number = skip
    try:
        for cells in reader:
            number, cells = skip + reader.line_num, list(map(str.strip, cells))
            if any(cells):
                yield Row(number, cells)
    except csv.Error as error:
        raise InstanceError(f"line {number + 1}: a quote is out of place ({error})") from None


def _tolerant_rows(text: str, delimiter: str) -> Iterator[Row]:
    with suppress(InstanceError):
        yield from _rows(text[:OPENING], delimiter, strict=False)


def _address(line: int, column: int) -> str:
    return f"line {line}, column {column + 1}"
