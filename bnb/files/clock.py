"""Durations as h:mm, dates and times of day, as people write them."""

import re
from collections.abc import Iterable
from datetime import date, datetime, time, timedelta, timezone
from fractions import Fraction

from bnb.files.text import quoted
from bnb.problems.dates import NO_DAY
from bnb.problems.validation import InstanceError

MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH = rf"(?P<month>{'|'.join(MONTHS)})[a-z]{{0,6}}\.?"
_TIME = (
    r"(?P<hours>\d{1,9}):(?P<minutes>[0-5]\d)(?::(?P<seconds>[0-5]\d(?:\.\d{1,9})?))?"
    r"\s*(?:(?P<half>[ap])\.?m\.?)?"
)
_ZONE = r"\s*(?P<zone>z|utc|[-+][01]\d(?::?[0-5]\d)?)?"
DURATION = re.compile(rf"(?:(?P<days>\d{{1,6}}) days?,? )?{_TIME}", re.IGNORECASE)
DATES = [
    re.compile(rf"(?:[a-z]{{3,9}},? )??{day}(?:(?:T|,?\s+){_TIME}{_ZONE})?", re.IGNORECASE)
    for day in (
        r"(?P<year>\d{4})[-/.年](?P<month>\d\d?)[-/.月](?P<day>\d\d?)日?",
        r"(?P<day>\d\d?)\.(?P<month>\d\d?)\.(?P<year>\d\d(?:\d\d)?)",
        r"(?P<one>\d\d?)[-/](?P<other>\d\d?)[-/](?P<year>\d\d(?:\d\d)?)",
        rf"(?P<day>\d\d?)\.?[- ]{_MONTH}[- ,]+(?P<year>\d\d(?:\d\d)?)",
        rf"{_MONTH} (?P<day>\d\d?),? (?P<year>\d{{4}})",
    )
]
UNITS = {
    name: timedelta(**{names.split()[-1]: 1})
    for names in (
        "ms millisecond milliseconds",
        "s sec secs second seconds",
        "m min mins minute minutes",
        "h hr hrs hour hours",
        "d day days",
        "w week weeks",
    )
    for name in names.split()
}


def in_seconds(span: timedelta) -> Fraction:
    return Fraction(span // timedelta(microseconds=1), 10**6)


def duration(cell: str) -> Fraction | None:
    """The seconds in h:mm or h:mm:ss. For a time of day, those since midnight."""
    match = DURATION.fullmatch(cell)
    return match and 86400 * int(match["days"] or 0) + _seconds(match)


def _seconds(match: re.Match[str]) -> Fraction:
    hours = int(match["hours"] or 0)
    if match["half"] and hours <= 12:
        hours = hours % 12 + 12 * (match["half"] in "pP")
    return 3600 * hours + 60 * int(match["minutes"] or 0) + Fraction(match["seconds"] or 0)


def match_date(cell: str) -> re.Match[str] | None:
    return next(filter(None, (pattern.fullmatch(cell) for pattern in DATES)), None)


def is_day_first(cells: Iterable[str]) -> bool | None:
    """Whether 01/02/2025 is in February, if some other cell shows it."""
    for match in filter(None, map(DATES[2].fullmatch, cells)):
        if max(int(match["one"]), int(match["other"])) > 12:
            return int(match["one"]) > 12
    return None


def moment(match: re.Match[str], day_first: bool | None) -> datetime:
    """A date with no time is its first instant."""
    parts, cell = match.groupdict(), quoted(match[0])
    if "one" in parts:
        if day_first is None and int(parts["one"]) != int(parts["other"]):
            raise InstanceError(f"{cell} could have the day or the month first: write 2025-01-31")
        order = ("one", "other") if day_first else ("other", "one")
        parts["day"], parts["month"] = (parts[name] for name in order)
    year, month = int(parts["year"]), parts["month"].lower()
    try:
        return datetime(
            year + 2000 * (year < 100),
            MONTHS.index(month) + 1 if month in MONTHS else int(month),
            int(parts["day"]),
            tzinfo=_zone(parts["zone"]),
        ) + timedelta(seconds=float(_seconds(match)))
    except (ValueError, OverflowError):
        raise InstanceError(f"{cell} is no date, or has its day and month swapped") from None


def _zone(text: str | None) -> timezone | None:
    if text is None:
        return None
    digits = re.sub(r"\D", "", text).ljust(4, "0")
    offset = timedelta(hours=int(digits[:2]), minutes=int(digits[2:]))
    return timezone(-offset if text[0] == "-" else offset)


def read_origin(value: object) -> datetime:
    if isinstance(value, date | time) and not getattr(value, "tzinfo", None):
        value = value.isoformat()
    if isinstance(value, datetime):
        return datetime.fromtimestamp(value.timestamp(), value.tzinfo)
    if match := match_date(text := str(value).strip()):
        return moment(match, None)
    if (seconds := duration(text)) is not None and seconds < 86400:
        return NO_DAY + timedelta(seconds=float(seconds))
    raise InstanceError(f"origin must be a date or a time, as in '2025-03-31 08:00', not {value!r}")


def read_unit(value: object) -> timedelta:
    unit = UNITS.get(value.strip().lower()) if isinstance(value, str) else value
    if not isinstance(unit, timedelta) or unit < timedelta(microseconds=1):
        raise InstanceError(f"unit must be ms, s, min, h, day or week, not {value!r}")
    return unit
