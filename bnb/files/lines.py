"""The lines of a benchmark file: counts, then numbers separated by white space."""

import re
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from bnb.files.numbers import Series, count
from bnb.problems.validation import InstanceError

LINE = re.compile(r".*\n?")


class Line(NamedTuple):
    number: int
    cells: list[str]

    def place(self, column: int) -> str:
        return f"line {self.number}, column {column + 1}"

    def read_count(self, column: int, low: int = 0) -> int:
        return count(self.cells[column], self.place(column), low)

    @property
    def is_text(self) -> bool:
        return not self.cells[0].lstrip("+-.")[:1].isdigit()


Lines = Iterator[Line]


def lines_of(text: str) -> Lines:
    for number, line in enumerate(LINE.finditer(text), 1):
        if cells := line[0].split():
            yield Line(number, cells)


def headers(lines: Lines, widths: tuple[int, ...], wanted: str) -> Lines:
    """The line of counts that opens each instance. The caller consumes the rows in between."""
    previous = None
    for line in lines:
        if line.is_text:
            continue
        if len(line.cells) not in widths:
            if previous is None:
                raise InstanceError(f"line {line.number}: expected {wanted}")
            raise InstanceError(f"line {line.number}: more rows than line {previous} announces")
        previous = line.number
        yield line


def take_rows(lines: Lines, header: Line, n_rows: int, width: int) -> list[Line]:
    rows = list(islice(lines, n_rows))
    for row in rows:
        if len(row.cells) != width:
            place = row.place(min(len(row.cells), width))
            raise InstanceError(f"{place}: expected {width} numbers, not {len(row.cells)}")
    if len(rows) < n_rows:
        raise InstanceError(
            f"line {header.number} announces {n_rows} rows, but the file ends after {len(rows)}"
        )
    return rows


def column_of(rows: list[Line], column: int) -> Series:
    return Series([row.cells[column] for row in rows], lambda job: rows[job].place(column))


def run_together(rows: list[Line]) -> Series:
    """All their cells, however they are broken into lines."""

    def place(index: int) -> str:
        for row in rows:
            if index < len(row.cells):
                break
            index -= len(row.cells)
        return row.place(index)

    return Series([cell for row in rows for cell in row.cells], place)


def part(series: Series, start: int, length: int, step: int = 1) -> Series:
    cells = series.cells[start : start + length * step : step]
    return Series(cells, lambda index: series.place(start + index * step))
