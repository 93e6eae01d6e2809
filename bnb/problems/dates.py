"""The calendar on which an instance's times were read, and operations as people know them."""

from collections.abc import Sequence
from datetime import UTC, datetime, timedelta
from typing import Any, NamedTuple

from bnb.problems.schedule import Operation

NO_DAY = datetime(1000, 1, 1)  # that of an origin which is only a time of day


def has_day(origin: datetime) -> bool:
    return origin.date() != NO_DAY.date()


class Dates(NamedTuple):
    """Time 0 is at `origin`, and `scale` units of time are one `unit`."""

    origin: datetime
    unit: timedelta
    scale: int = 1

    @property
    def has_day(self) -> bool:
        return has_day(self.origin)

    def at(self, time: float) -> datetime:
        """Past the year 9999, it stays there."""
        origin, zone = self.origin, self.origin.tzinfo
        try:
            elapsed = self.unit * time / self.scale
            return (origin.astimezone(UTC) + elapsed).astimezone(zone) if zone else origin + elapsed
        except OverflowError:
            return datetime(9999, 12, 31, tzinfo=zone)

    def text(self, time: float) -> str:
        """Without a day, the hours count on past 24."""
        moment = self.at(time)
        text = moment.isoformat(" ", "auto" if moment.second or moment.microsecond else "minutes")
        if self.has_day:
            return text
        return f"{(moment - NO_DAY) // timedelta(hours=1):02}{text[13:]}"

    def value(self, time: int) -> datetime | str:
        return self.at(time) if self.has_day else self.text(time)


class Labels(NamedTuple):
    """What a result keeps of its instance. Pickles name this class."""

    names: tuple[str, ...] | None = None
    dates: Dates | None = None

    def __call__(self, schedule: Sequence[Operation]) -> dict[str, list[Any]]:
        """The operations as columns, with any names and dates."""
        columns: dict[str, list[Any]] = {"job": [row.job for row in schedule]}
        if self.names is not None:
            columns["name"] = [self.names[job] for job in columns["job"]]
        for field in ("machine", "start", "end"):
            columns[field] = [getattr(row, field) for row in schedule]
        if self.dates is not None:
            for field in ("start", "end"):
                columns[f"{field}_date"] = list(map(self.dates.value, columns[field]))
        return columns
