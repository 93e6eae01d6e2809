"""Labels an axis of time with dates."""

from matplotlib import dates as calendar
from matplotlib.axes import Axes

from bnb.problems.dates import Dates

MOST_TICKS = 12
# For ticks by year, month, day, hour, minute and second. A day's bare number would read as an hour.
FORMATS = ["%Y", "%b", "%d %b", "%H:%M", "%H:%M", "%S.%f"]
FORMATS_AT_ZERO = ["%Y", "%Y", "%d %b", "%d %b", "%H:%M", "%H:%M"]


def show_dates(ax: Axes, dates: Dates, horizon: int, scale: int) -> None:
    """The axis still counts time divided by `scale`, so that users can draw on it."""
    first, last, zone = dates.at(0), dates.at(horizon), dates.origin.tzinfo
    start, end = calendar.date2num([first, last])
    if last.year == 9999 or end <= start:
        return
    locator = calendar.AutoDateLocator(zone, minticks=4, maxticks=MOST_TICKS)
    days = [day for day in locator.tick_values(first, last) if start <= day <= end]
    times = [(day - start) / (end - start) * horizon for day in days]
    if dates.has_day:
        formatter = calendar.ConciseDateFormatter(locator, zone, FORMATS, FORMATS_AT_ZERO)
        labels = formatter.format_ticks(days)
    else:
        labels = [dates.text(round(time)) for time in times]
    ax.set_xticks([time / scale for time in times], labels)
    ax.set_xlabel(f"from {dates.text(0)}")
