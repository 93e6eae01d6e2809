"""Pictures of a schedule and of a run. Matplotlib is imported only when one is drawn."""

from __future__ import annotations

import io
import warnings
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

from bnb.engine.result import Result
from bnb.problems.instance import Instance

if TYPE_CHECKING:
    from matplotlib.axes import Axes

SUFFIXES = (".png", ".svg", ".pdf")
PROGRESS_INCHES = 2.2


def plot_gantt(
    instance: Instance, schedule: Any, *, ax: Axes | None = None, scale: int = 1
) -> Axes:
    """Draw a schedule with its setups, waits and constraints, and return the axes.

    `schedule` is a `Result` or a list of operations, and must be feasible. Without `ax`, pyplot
    makes a figure of a fitting size. Times are shown divided by `scale`, to undo `bnb.read`'s.
    """
    require_matplotlib()
    from bnb.plots.gantt import Gantt

    gantt = Gantt(instance, schedule, scale)
    return gantt.draw(ax or _new_axes(*gantt.inches))


def plot_progress(result: Result, *, ax: Axes | None = None, scale: int = 1) -> Axes:
    """Draw a run's incumbent and lower bound over time, and return the axes."""
    require_matplotlib()
    from bnb.plots import progress

    return progress.draw(ax or _new_axes(8, 3.5), result, scale)


def render(instance: Instance, result: Result, scale: int, suffix: str) -> bytes:
    """Both pictures in one file. Needs no display, and leaves pyplot alone."""
    from matplotlib.figure import Figure

    from bnb.plots import progress
    from bnb.plots.gantt import Gantt

    gantt = Gantt(instance, result, scale)
    width, height = gantt.inches
    figure = Figure((width, height + PROGRESS_INCHES), layout="constrained")
    rows = figure.add_gridspec(2, height_ratios=(height, PROGRESS_INCHES))
    above, below = (figure.add_subfigure(rows[row]) for row in (0, 1))
    buffer = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        gantt.draw(above.subplots())
        progress.draw(below.subplots(), result, scale)
        figure.savefig(buffer, format=suffix.removeprefix("."), dpi=130)
    return buffer.getvalue()


def require_matplotlib() -> None:
    if find_spec("matplotlib") is None:
        raise ImportError("plots need bnb-scheduling[plot], so run: pip install matplotlib")


def _new_axes(width: float, height: float) -> Axes:
    from matplotlib import pyplot

    return pyplot.figure(figsize=(width, height), layout="constrained").add_subplot()
