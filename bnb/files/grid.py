"""Rows of cells as they stand in a file, and the table of jobs that is found in them."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from bnb.files import clock
from bnb.files.numbers import Series, Uncalculated, is_number
from bnb.files.text import quoted
from bnb.problems.validation import InstanceError

SAMPLED = 1000  # cells of a column, which tell what it holds
DATES_SAMPLED = 100  # fewer, as a date is slow to match


class Row(NamedTuple):
    number: int
    cells: list[str]


Address = Callable[[int, int], str]
"""Says where a cell stands in the file, given its row's number and its column."""


def is_value(cell: str) -> bool:
    """A number, a date or h:mm."""
    if is_number(cell) or isinstance(cell, Uncalculated):
        return True
    return clock.duration(cell) is not None or clock.match_date(cell) is not None


def has_values(cells: Iterable[str]) -> bool:
    return any(map(is_value, islice(filter(None, cells), SAMPLED)))


def is_numbering(cells: list[str], in_any_order: bool = False) -> bool:
    """0, 1, 2 or 1, 2, 3."""
    cells = sorted(cells, key=lambda cell: cell.zfill(9)) if in_any_order else cells
    return cells in ([str(first + index) for index in range(len(cells))] for first in (0, 1))


@dataclass
class Grid:
    """No row is blank, and each has a cell under every heading."""

    header: Row
    rows: list[Row]
    address: Address
    usual_mark: str = "."

    @property
    def headings(self) -> list[str]:
        return self.header.cells

    def place(self, row: Row, column: int) -> str:
        heading = self.headings[column]
        return self.address(row.number, column) + (f" ({heading[:40]})" if heading else "")

    def heading_error(self, column: int, fault: str) -> InstanceError:
        address = self.address(self.header.number, column)
        return InstanceError(f"{address}: {quoted(self.headings[column])} {fault}")

    def cells(self, column: int) -> list[str]:
        return [row.cells[column] for row in self.rows]

    def series(self, column: int) -> Series:
        return Series(self.cells(column), lambda job: self.place(self.rows[job], column))

    def has_values(self, column: int) -> bool:
        return has_values(row.cells[column] for row in self.rows)

    def has_dates(self, column: int) -> bool:
        return any(clock.match_date(row.cells[column]) for row in self.rows[:DATES_SAMPLED])

    def is_blank(self, column: int) -> bool:
        return not any(row.cells[column] for row in self.rows)


@dataclass(eq=False)
class Sheet:
    """No row is blank. In delimited text, a row of another length than its header is a fault."""

    rows: list[Row]
    address: Address
    title: str = ""
    delimiter: str | None = None
    has_header: bool = False  # for certain, in its first row

    def below(self, header: Row) -> Grid:
        """The rows that follow a header, which need not be one of the sheet's."""
        rows = [row for row in self.rows if row.number > header.number]
        width = max(len(row.cells) for row in (header, *rows))
        if self.delimiter is not None:
            width = max(column for column, heading in enumerate(header.cells, 1) if heading)
            self._check_width(header, rows, width)
        for row in (row for row in (header, *rows) if len(row.cells) < width):
            row.cells.extend([""] * (width - len(row.cells)))
        header = Row(header.number, header.cells[:width])
        return Grid(header, rows, self.address, "," if self.delimiter == ";" else ".")

    def _check_width(self, header: Row, rows: list[Row], width: int) -> None:
        for row in rows:
            if len(row.cells) < width or any(row.cells[width:]):
                raise InstanceError(
                    f"{self.address(row.number, min(len(row.cells), width))}: the row has "
                    f"{len(row.cells)} cells, but the table has {width} columns"
                )
