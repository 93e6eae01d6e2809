"""Brings a table's columns of times, with any dates and h:mm in them, to one unit."""

import re
from collections.abc import Iterable, Sequence
from datetime import UTC, datetime, timedelta
from fractions import Fraction
from itertools import chain
from typing import NamedTuple

from bnb.files import clock, headings
from bnb.files.grid import SAMPLED
from bnb.files.numbers import Converted, Series, is_number, parse, plain_numbers, to_times
from bnb.files.request import Request
from bnb.files.text import quoted
from bnb.problems.dates import has_day
from bnb.problems.description import INSTANTS
from bnb.problems.validation import InstanceError

HOUR, MINUTE = timedelta(hours=1), timedelta(minutes=1)
DAY_NUMBER = re.compile(r"4\d{4}([.,]\d+)?|20\d\d[01]\d[0-3]\d")  # a spreadsheet's, or 20250304
START_OF_DAY = "a date without a time is the start of its day: for the end, write the next day"


class Timed(NamedTuple):
    """Cells for a field, under a heading that may name their unit."""

    field: str
    heading: str
    series: Series


def read_times(
    columns: Sequence[Timed], request: Request, scale: int | None, usual_mark: str
) -> list[list[int]]:
    """In the unit asked for; or else in the headings'; and h:mm is otherwise in hours."""
    units = [_unit_of(column, request) for column in columns]
    stated = {clock.UNITS.get(unit, unit): at for at, unit in enumerate(units) if unit}
    known = [unit for unit in stated if isinstance(unit, timedelta)]
    if len(stated) > 1 and (request.unit is None or len(known) < len(stated)):
        first, second, *_ = (quoted(columns[at].heading) for at in stated.values())
        cure = ": give --unit, to which they are converted" * (len(known) == len(stated))
        raise InstanceError(f"{second} and {first} are in different units{cure}")
    request.unit = request.unit or next(iter(known), None)

    converter, series = Converter(request, columns), []
    for column, unit in zip(columns, units, strict=True):
        factor = converter.in_units(clock.in_seconds(clock.UNITS.get(unit or "", converter.unit)))
        series.append(Series(converter.convert(column), column.series.place, factor))
    if request.unit is None and converter.has_converted and _has_numbers(series):
        request.notes.append("took plain numbers as hours, like the h:mm beside them: see --unit")
    return to_times(series, scale, usual_mark)


def _unit_of(column: Timed, request: Request) -> str | None:
    """With a note for anything about a column that might mislead."""
    unit, heading = headings.unit_of(column.heading), quoted(column.heading)
    cells, doubt = list(filter(None, column.series.cells[:SAMPLED])), None
    has_clocks = any(cell.count(":") == 1 and clock.duration(cell) is not None for cell in cells)
    if unit and unit not in clock.UNITS and (request.unit or has_clocks):
        doubt = f"{heading} has a unit that is not known, so none was converted"
    if (
        has_clocks
        and column.field not in INSTANTS
        and unit
        and clock.UNITS.get(unit, MINUTE) < HOUR
    ):
        doubt = f"took the times under {heading} as hours and minutes"
    if request.origin and has_clocks and column.field == "delivery":
        doubt = f"took {heading} for tails, and not for times of day: see --column due=HEADING"
    if request.origin and column.field in INSTANTS and _are_day_numbers(cells):
        doubt = f"the numbers under {heading} look like dates, but were read as times"
    request.notes += [doubt] if doubt else []
    return unit


def _are_day_numbers(cells: list[str]) -> bool:
    numbers = [cell for cell in cells if cell != "0"]
    return bool(numbers) and all(map(DAY_NUMBER.fullmatch, numbers))


def _is_day(cell: str) -> bool:
    """A workbook gives a plain date as its midnight."""
    match = clock.match_date(cell)
    return match is not None and not (int(match["hours"] or 0) or int(match["minutes"] or 0))


def _has_numbers(series: Iterable[Series]) -> bool:
    return any(map(parse, chain.from_iterable(each.cells for each in series)))


class Converter:
    def __init__(self, request: Request, columns: Sequence[Timed]) -> None:
        self.request, self.unit, self.has_converted = request, request.unit or HOUR, False
        instants = (column.series.cells for column in columns if column.field in INSTANTS)
        self._day_first = clock.is_day_first(
            cell for cells in instants if plain_numbers(cells) is None for cell in cells
        )

    def in_units(self, seconds: Fraction) -> Fraction:
        return seconds / clock.in_seconds(self.unit)

    def convert(self, column: Timed) -> Sequence[str]:
        """Numbers stay as they are, and so does what is no time at all."""
        cells, place, _ = column.series
        if plain_numbers(cells) is not None:
            return cells
        known: dict[str, Converted] = {}
        early = []
        for index, cell in enumerate(cells):
            if cell in known or is_number(cell):
                continue
            try:
                seconds = self._seconds(cell, column.field)
            except InstanceError as error:
                raise InstanceError(f"{place(index)}: {error}") from None
            if seconds is not None:
                early += [index] * (seconds < 0)
                known[cell], self.has_converted = Converted(cell), True
                known[cell].value = self.in_units(max(seconds, Fraction(0)))
        days = bool(known) and column.field in ("due", "deadline") and all(map(_is_day, known))
        if days:
            self.request.notes.append(f"under {quoted(column.heading)}, {START_OF_DAY}")
        if early and column.field != "release":
            fault = f"{place(early[0])}: {cells[early[0]]} is before the origin"
            if column.field == "deadline":
                raise InstanceError(f"{fault}, as {START_OF_DAY}" if days else fault)
            self.request.notes.append(f"{fault}, so its lateness counts from the origin")
        return [known.get(cell, cell) for cell in cells]

    def _seconds(self, cell: str, field: str) -> Fraction | None:
        origin, seconds = self.request.origin, clock.duration(cell)
        if field not in INSTANTS or (seconds is not None and origin is None):
            return seconds
        if seconds is None and (match := clock.match_date(cell)):
            return self._since_origin(clock.moment(match, self._day_first), cell)
        if seconds is None or origin is None:
            return None
        midnight = origin.replace(hour=0, minute=0, second=0, microsecond=0)
        if (seconds := seconds - clock.in_seconds(origin - midnight)) < 0:
            raise InstanceError(
                f"{cell} is before the origin's time of day: give its date, or an earlier --origin"
            )
        return seconds

    def _since_origin(self, moment: datetime, cell: str) -> Fraction:
        origin = self.request.origin
        lacks_unit = self.request.unit is None
        if origin is None or not has_day(origin):
            what, option = "when time 0 is", f"--origin {moment:%Y-%m-%d}"
            if lacks_unit:
                what, option = f"{what} and what the durations count", f"{option} --unit min"
            raise InstanceError(f"{cell} is a date: say {what}, as in {option}")
        if lacks_unit:
            raise InstanceError(f"{cell} is a date: say what the durations count, as in --unit min")
        if (origin.tzinfo is None) != (moment.tzinfo is None):
            raise InstanceError(f"{cell} and the origin must both have a time zone, or neither")
        return clock.in_seconds(moment - (origin.astimezone(UTC) if origin.tzinfo else origin))
