"""The values of a workbook or a data frame, as the text that a CSV would hold."""

import numbers
from collections.abc import Iterable
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from typing import Any

from bnb.files.grid import Row, Sheet
from bnb.files.numbers import Literal
from bnb.problems.validation import InstanceError

FIRST_DAY = datetime(1899, 12, 31)  # from which a spreadsheet counts days


def as_text(value: Any) -> str:
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    if isinstance(value, str):
        return value.replace("\r\n", "\n").replace("\r", "\n").strip()
    if isinstance(value, float):
        # A spreadsheet shows 15 digits. Beyond them is the noise of its formulas.
        return Literal(f"{value:.15g}") if value == value else ""
    if value is None or type(value).__name__ in ("NAType", "NaTType"):  # of pandas
        return ""
    if isinstance(value, date | time | timedelta):
        return _as_clock(value)
    if isinstance(value, Iterable) and not isinstance(value, bytes):
        return "\n".join(map(as_text, value))
    is_number = isinstance(value, numbers.Real | Decimal) and not isinstance(value, bool)
    return Literal(value) if is_number else str(value)


def _as_clock(value: date | time | timedelta) -> str:
    if isinstance(value, date) and not isinstance(value, datetime):
        value = datetime.combine(value, time())
    if isinstance(value, time):
        value = datetime.combine(FIRST_DAY, value, None)
    if isinstance(value, datetime) and value.year <= 1900:  # h:mm, perhaps past 24 hours
        value = value.replace(tzinfo=None) - FIRST_DAY
    if isinstance(value, datetime):
        return value.isoformat(" ")
    hours, rest = divmod(value, timedelta(hours=1))
    return f"{hours}:{str(rest).split(':', 1)[1]}"


def to_the_second(value: Any) -> Any:
    """A spreadsheet holds dates and times in fractions of a day, which are seldom exact."""
    if isinstance(value, time):
        value = datetime.combine(FIRST_DAY, value)
    if isinstance(value, datetime) and value.year < 9999:
        return FIRST_DAY + to_the_second(value - FIRST_DAY)
    return (
        timedelta(seconds=round(value.total_seconds())) if isinstance(value, timedelta) else value
    )


def sheet_of_frame(frame: Any, is_matrix: bool = False) -> Sheet:
    """Of pandas or polars. An index becomes a column, unless it is the rows' numbers in order."""
    if hasattr(frame, "iloc"):
        series = [frame.iloc[:, column] for column in range(len(frame.columns))]
        levels = [frame.index.get_level_values(level) for level in range(frame.index.nlevels)]
        if frame.index.names != [None] or frame.index.dtype.kind != "i":
            series = levels + series
        elif levels[0].to_list() != list(range(len(frame))):  # it was sorted or filtered
            series = levels + series if is_matrix else [*series, levels[0].rename("row no")]
    elif hasattr(frame, "get_columns"):
        series = frame.get_columns()
    else:
        raise InstanceError(f"expected a DataFrame of pandas or polars, not {type(frame).__name__}")
    headings = (as_text(each.name).removeprefix("column_") for each in series)  # as polars numbers
    columns = [
        [heading, *map(as_text, _values(each))]
        for heading, each in zip(headings, series, strict=True)
    ]
    rows = (Row(number, list(cells)) for number, cells in enumerate(zip(*columns, strict=True), -1))
    return Sheet([row for row in rows if any(row.cells)], _address, has_header=True)


def _values(series: Any) -> Any:
    if str(series.dtype).lower() == "float32":  # whose digits end sooner
        return [
            float(f"{each:.7g}") if isinstance(each, float) else each for each in series.to_list()
        ]
    return series.to_list()


def _address(row: int, column: int) -> str:
    return f"column {column}" if row < 0 else f"row {row}, column {column}"
