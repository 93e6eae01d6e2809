"""The values of a workbook or a data frame, as the text that a CSV would hold."""

import numbers
from collections.abc import Iterable
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from typing import Any

from bnb.files.grid import Row, Sheet
from bnb.files.numbers import Literal
from bnb.problems.validation import InstanceError

FIRST_DAY = datetime(1899, 12, 31)  # from which a spreadsheet counts: see `as_text`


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
    """To the second, as a spreadsheet holds times in fractions of a day."""
    if isinstance(value, date) and not isinstance(value, datetime):
        value = datetime.combine(value, time())
    if isinstance(value, time):
        value = datetime.combine(FIRST_DAY, value, None)
    if isinstance(value, datetime) and value.year <= 1900:  # h:mm, perhaps past 24 hours
        value = value.replace(tzinfo=None) - FIRST_DAY
    if isinstance(value, datetime):
        rounded = value + timedelta(microseconds=500_000 * (value.year < 9999))
        return rounded.isoformat(" ", "seconds")
    minutes, seconds = divmod(round(value.total_seconds()), 60)
    return f"{minutes // 60}:{minutes % 60:02}" + f":{seconds:02}" * bool(seconds)


def sheet_of_frame(frame: Any) -> Sheet:
    """Of pandas or polars. An index that is more than rows' numbers becomes the first column."""
    if hasattr(frame, "iloc"):
        is_numbering = frame.index.names == [None] and frame.index.dtype.kind == "i"
        frame = frame if is_numbering else frame.reset_index(allow_duplicates=True)
        series = [frame.iloc[:, column] for column in range(len(frame.columns))]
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
