"""Times as people write them, converted exactly to integers and back."""

import math
import re
from collections.abc import Callable, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from bnb.files.request import MAX_SCALE
from bnb.files.text import quoted
from bnb.problems.validation import MAX_OBJECTIVE, InstanceError

MAX_LENGTH = 80
PLAIN_DIGITS = 16  # below 2**56
CLOCK_SCALES = (60, 3600, 86400)
SPACES = " \u00a0\u2009\u202f'\u2019"  # and apostrophes: marks that only ever group thousands


def _notation(decimal: str, grouping: str) -> re.Pattern[str]:
    digits = rf"\d*|(?!.*[eE])[1-9]\d{{0,2}}(?:[{grouping}{SPACES}]\d{{3}})+"
    return re.compile(
        rf"([-+\u2212]?)(?=[{decimal}]?\d)({digits})(?:[{decimal}](\d*))?(?:[eE]([-+]?\d{{1,3}}))?"
    )


NOTATIONS = {".": _notation(".", ","), ",": _notation(",", ".")}


class Literal(str):
    """A number that a program wrote, as in JSON: its point can only be a decimal point."""

    __slots__ = ()


class Converted(str):
    """A date or h:mm, with its value in the instance's unit."""

    value: Fraction


class Uncalculated(str):
    """A formula for which its workbook holds no value."""

    __slots__ = ()


class Series(NamedTuple):
    """Cells that should hold times. `place(i)` says where the i-th stands in the file."""

    cells: Sequence[str]
    place: Callable[[int], str]
    factor: int | Fraction = 1  # from the unit of its numbers to the instance's


def parse(cell: str, mark: str = ".") -> Fraction | None:
    """The exact value of a cell whose decimal mark is `mark`, if it is a number."""
    notation = NOTATIONS["." if isinstance(cell, Literal) else mark]
    match = notation.fullmatch(cell) if len(cell) <= MAX_LENGTH else None
    if match is None:
        return None
    sign, units, decimals, exponent = match.groups("")
    digits = int(re.sub(r"\D", "", units) + decimals) * (1 if sign in "+" else -1)
    shift = int(exponent or 0) - len(decimals)
    return Fraction(digits * 10 ** max(shift, 0), 10 ** max(-shift, 0))


def is_number(cell: str) -> bool:
    return cell.isdecimal() or any(notation.fullmatch(cell) for notation in NOTATIONS.values())


def _is_plain(cell: str) -> bool:
    return cell.isdecimal() and len(cell) <= MAX_LENGTH


def plain_numbers(cells: Sequence[str]) -> list[int] | None:
    """If all are short runs of digits, as most are. That spares a look at each."""
    is_plain = all(cells) and "".join(cells).isdecimal() and max(map(len, cells)) <= PLAIN_DIGITS
    return list(map(int, cells)) if is_plain else None


def count(cell: str, place: str, low: int = 0) -> int:
    """A number of jobs or machines, or an index: never scaled."""
    value = int(cell) if _is_plain(cell) else parse(cell)
    if value is None or value.denominator != 1 or not low <= value <= MAX_OBJECTIVE:
        refuse_uncalculated(cell, place)
        raise InstanceError(f"{place}: expected a whole number from {low}, not {quoted(cell)}")
    return int(value)


def counts(series: Series) -> list[int]:
    return plain_numbers(series.cells) or [
        count(cell, series.place(index)) for index, cell in enumerate(series.cells)
    ]


def refuse_uncalculated(cell: str, place: str) -> None:
    if isinstance(cell, Uncalculated):
        raise InstanceError(f"{place}: {_not_a_number(cell)}")


def to_times(series: Sequence[Series], scale: int | None, usual_mark: str = ".") -> list[list[int]]:
    """Every cell times `scale`. A scale of None says that fractions have no cure."""
    factor, mark = scale or 1, decimal_mark(series, usual_mark, scaled=(scale or 1) > 1)
    converted, first_fraction, denominator = [], None, 1
    for cells, place, to_unit in series:
        times = plain_numbers(cells) if to_unit == 1 else None
        if times is not None and max(times) * factor <= MAX_OBJECTIVE:
            converted.append(times if factor == 1 else [time * factor for time in times])
            continue
        times = []
        for index, cell in enumerate(cells):
            try:
                time = _time(cell, mark, factor, to_unit)
            except InstanceError as error:
                raise InstanceError(f"{place(index)}: {error}") from None
            if time.denominator != 1 and first_fraction is None:
                in_unit = f" ({float(time / factor):g} in the --unit)" if to_unit != 1 else ""
                first_fraction = f"{place(index)}: {cell}{in_unit}"
            denominator = math.lcm(denominator, time.denominator)
            times.append(time.numerator)
        converted.append(times)
    if first_fraction:
        raise InstanceError(f"{first_fraction} is not a whole number{_cure(scale, denominator)}")
    return converted


def decimal_mark(series: Sequence[Series], usual: str, scaled: bool) -> str | None:
    """Point or comma, or None if nothing in the file tells whether 1,200 is over a thousand."""
    bare, doubtful = False, set()
    for cells, *_ in series:
        text = "".join(cells)
        for cell in cells if "." in text or "," in text else cells[:1]:
            if isinstance(cell, Literal | Converted) or not ("." in cell or "," in cell):
                bare = True
                continue
            marks = [mark for mark, notation in NOTATIONS.items() if notation.fullmatch(cell)]
            if len(marks) == 1:
                return marks[0]
            doubtful.add("." if "." in cell else ",")
    # A scale says that there are fractions, and so does a mark in every cell.
    return usual if doubtful == {usual} and (scaled or not bare) else None


def _time(cell: str, mark: str | None, factor: int, to_unit: int | Fraction) -> int | Fraction:
    value: int | Fraction | None
    if isinstance(cell, Converted):
        value = cell.value / to_unit
    elif _is_plain(cell):
        value = int(cell)
    else:
        value = parse(cell, mark or ".")
        if value is None:
            raise InstanceError(_not_a_number(cell))
        if mark is None and (other := parse(cell, ",")) not in (None, value):
            low, high = sorted((value, other))
            raise InstanceError(
                f"{cell} could be {high} or {float(low):g}: "
                "drop any thousands separators, and use --scale 1000 for fractions"
            )
        if value < 0:
            raise InstanceError(f"{cell} is negative")
    value *= to_unit
    if value * factor > MAX_OBJECTIVE:
        scaled = f" at --scale {factor}" if factor > 1 else ""
        raise InstanceError(f"{cell} is too large{scaled}: the limit is 2**56")
    return value * factor


def _not_a_number(cell: str) -> str:
    if not cell:
        return "the cell is empty"
    if isinstance(cell, Uncalculated):
        return f"the formula {quoted(cell)} was never calculated: open the workbook and save it"
    if not is_number(cell):
        return f"{quoted(cell)} is not a number"
    if len(cell) > MAX_LENGTH:
        return f"{quoted(cell)} is too large, or has too many digits"
    return f"{cell} does not use the same decimal mark as the other cells"


def _cure(scale: int | None, denominator: int) -> str:
    if scale is None:
        return ", as delays must be"
    needed = scale
    while needed <= MAX_SCALE and needed // scale % denominator:
        needed *= 10
    if needed > MAX_SCALE and (clock := [each for each in CLOCK_SCALES if each % denominator == 0]):
        needed = scale * clock[0]
    if needed > MAX_SCALE:
        return ", and the file has too many decimals for any --scale: round its times"
    return f"{f' at --scale {scale}' if scale > 1 else ''}: use --scale {needed}"


def in_units(time: int, scale: int) -> int | Decimal:
    """A time divided by the scale: exactly if a decimal can, else rounded down, like a bound."""
    if time % scale == 0:
        return time // scale
    exact = time * 10 ** scale.bit_length() % scale == 0
    places = scale.bit_length() if exact else len(str(scale)) + 3
    units, decimals = divmod(time * 10**places // scale, 10**places)
    return Decimal(f"{units}.{decimals:0{places}}".rstrip("0"))


def from_units(cell: str, scale: int, place: str, mark: str = ".") -> int:
    """The inverse of `in_units`."""
    if _is_plain(cell):
        return int(cell) * scale
    value = parse(cell, mark)
    if value is None:
        raise InstanceError(f"{place}: {_not_a_number(cell)}")
    time = round(value * scale)
    if time != value * scale and Fraction(in_units(time, scale)) != value:
        cure = _cure(scale, (value * scale).denominator)
        raise InstanceError(f"{place}: {cell} is not a whole number{cure}")
    return time
