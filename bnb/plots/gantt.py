"""A Gantt chart: a row a machine and, below, a row a job if jobs have waits or dates."""

import math
from collections.abc import Sequence
from itertools import chain
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from bnb.engine.result import Result
from bnb.files.numbers import in_units
from bnb.files.text import printable
from bnb.plots.date_axis import show_dates
from bnb.plots.fonts import families_for
from bnb.plots.marks import Marks
from bnb.problems.instance import Instance
from bnb.problems.schedule import Operation, Timetable, read_timetable
from bnb.problems.validation import InstanceError, whole

PALETTE = [
    tuple(0.62 * channel + 0.38 for channel in colormaps["tab10"](index)[:3])
    for index in (0, 1, 2, 3, 4, 9, 8, 6, 5)  # without grey, which is for setups
]
BEFORE_COLOUR, AFTER_COLOUR = "0.75", "0.25"  # of a wait before a job has begun, and after
SETUP_STYLE: dict[str, Any] = {"facecolor": "0.88", "edgecolor": "0.45", "hatch": "//////"}
LOST_STYLES: dict[str, dict[str, Any]] = {
    "unavailable": {"facecolor": "0.93", "edgecolor": "0.6", "hatch": "....", "linewidth": 0},
    "break": {"facecolor": "0.45", "linewidth": 0},
}
FROZEN_STYLE: dict[str, Any] = {"facecolor": "none", "edgecolor": "black", "linewidth": 1.8}
DEADLINE_COLOUR, LATE_COLOUR = "firebrick", "darkorange"
PLAIN_WORDS = {"head": "before release"}
SHORT_LEGEND, LEGEND_COLUMNS = 3, 5  # entries that fit beside the title, and in the whole width
LEGEND_ROW_POINTS = 17

# Heights are in inches, and are the units of the vertical axis too.
MACHINE_ROW, ALL_MACHINES = 0.5, 5.0
JOB_ROW, ALL_JOBS = 0.17, 9.0
SMALLEST_LABELLED_ROW = 0.085
MAX_LABEL = 24
MAX_DETAILED = 400  # jobs, beyond which outlines and job rows would be thinner than a pixel

Bar = tuple[float, int, int]
"""The middle of its row, its start and its end."""


class Gantt:
    def __init__(self, instance: Instance, schedule: Any, scale: int) -> None:
        self.instance, self.scale = instance, whole("scale", scale, 1)
        self.verdict = f", {schedule.status}" if isinstance(schedule, Result) else ""
        if isinstance(schedule, Result) and schedule.schedule is None:
            raise InstanceError(f"the result is {schedule.status}, and so has no schedule to plot")
        schedule = schedule.schedule if isinstance(schedule, Result) else schedule
        table = read_timetable(schedule, instance.n_jobs, instance.machines)
        self.objective = instance._evaluate(table)
        self.operations = _rows(table)
        # A setup is drawn as late as it can run: just before its job.
        setups = table._replace(start=table.start - instance._setups(table), end=table.start)
        self.setups = _rows(setups.rows(setups.end > setups.start))
        self.detailed = instance.n_jobs <= MAX_DETAILED
        self.waits = {
            kind: rows
            for kind, waits in (instance._waits(table) if self.detailed else {}).items()
            if (rows := _rows(waits.rows(waits.end > waits.start)))
        }
        self.horizon = max([1, *(row.end for row in chain(self.operations, *self.waits.values()))])
        self.fonts = families_for(instance.names or ())
        self.marks = Marks(instance, self.operations, self.horizon)
        self.horizon = self.marks.horizon

        # Jobs take colours and rows machine by machine, so that neighbours differ in colour.
        jobs = list(dict.fromkeys(row.job for row in self.operations))
        self.colours = {job: PALETTE[rank % len(PALETTE)] for rank, job in enumerate(jobs)}
        machines = sorted(
            {row.machine for row in chain(self.operations, *self.marks.lost.values())}
        )
        self.machine_height = min(MACHINE_ROW, ALL_MACHINES / max(len(machines), 1))
        self.machine_rows = _stack(machines, 0, self.machine_height)
        self.height = max(len(machines), 1) * self.machine_height
        self.job_height = min(JOB_ROW, ALL_JOBS / max(len(jobs), 1))
        dates = self.marks.due or self.marks.deadlines or self.marks.far_deadlines
        has_job_rows = self.waits or (self.detailed and dates)
        self.job_rows = _stack(jobs if has_job_rows else [], self.height + 0.15, self.job_height)
        if self.job_rows:
            self.height += 0.2 + len(jobs) * self.job_height

    @property
    def inches(self) -> tuple[float, float]:
        return min(10 + max(self.instance.n_jobs - 20, 0) / 12, 16), self.height + 1.1

    def draw(self, ax: Axes) -> Axes:
        self._draw_frame(ax)
        legend: list[Artist] = [*self._draw_machines(ax), *self._draw_constraints(ax)]
        legend += self._draw_jobs(ax) if self.job_rows else []
        legend += self._draw_deadlines(ax) + self._draw_due_dates(ax)
        self._draw_heading(ax, legend)
        self._label_bars(ax)
        return ax

    def _draw_heading(self, ax: Axes, legend: list[Artist]) -> None:
        """The title stands beside a short legend, and above a long one."""
        title = f"{self.instance.problem}: objective {in_units(self.objective, self.scale)}"
        rows_below = math.ceil(len(legend) / LEGEND_COLUMNS) if len(legend) > SHORT_LEGEND else 0
        ax.set_title(title + self.verdict, loc="left", pad=6 + LEGEND_ROW_POINTS * rows_below)
        if legend:
            place: dict[str, Any] = {"loc": "lower right", "bbox_to_anchor": (1, 1)}
            ax.legend(handles=legend, ncols=LEGEND_COLUMNS, frameon=False, borderaxespad=0, **place)

    def _draw_frame(self, ax: Axes) -> None:
        ax.set(xlim=(0, 1.005 * self.horizon / self.scale), ylim=(self.height, 0), xlabel="time")
        ax.xaxis.set_major_locator(MaxNLocator(steps=[1, 2, 5, 10], integer=self.scale == 1))
        if self.instance._dates is not None:
            show_dates(ax, self.instance._dates, self.horizon, self.scale)
        ax.spines[["top", "right", "left"]].set_visible(False)
        ax.grid(axis="x", color="0.92")
        ax.set_axisbelow(True)
        ax.tick_params(axis="y", which="both", length=0)

        every = math.ceil(0.15 / self.machine_height)
        machines = list(self.machine_rows)[::every]
        ax.set_yticks(
            [self.machine_rows[machine] for machine in machines],
            [f"machine {machine}" for machine in machines],
        )
        if self.job_height >= SMALLEST_LABELLED_ROW:
            ax.set_yticks(
                list(self.job_rows.values()),
                list(map(self._name, self.job_rows)),
                minor=True,
                fontsize=min(8.5, 66 * self.job_height),
                fontfamily=self.fonts,
                parse_math=False,
            )

    def _draw_machines(self, ax: Axes) -> list[Patch]:
        rows, height = self.machine_rows, 0.78 * self.machine_height
        bars = [(rows[machine], start, end) for _, machine, start, end in self.operations]
        self._draw_processing(ax, bars, height, "processing")
        if not self.setups:
            return []
        bars = [(rows[machine], start, end) for _, machine, start, end in self.setups]
        self._draw_bars(
            ax, bars, 0.7 * height, label="setup", linewidth=0, zorder=0.9, **SETUP_STYLE
        )
        return [Patch(label="setup", linewidth=0, **SETUP_STYLE)]

    def _draw_constraints(self, ax: Axes) -> list[Artist]:
        rows, height, marks = self.machine_rows, self.machine_height, self.marks
        legend: list[Artist] = []
        for kind, spans in marks.lost.items():
            bars = [(rows[machine], start, end) for _, machine, start, end in spans]
            self._draw_bars(ax, bars, 0.9 * height, label=kind, zorder=0.8, **LOST_STYLES[kind])
            legend.append(Patch(label=kind, **LOST_STYLES[kind]))
        if marks.frozen:
            bars = [(rows[machine], start, end) for _, machine, start, end in marks.frozen]
            self._draw_bars(ax, bars, 0.78 * height, label="frozen", **FROZEN_STYLE)
            legend.append(Patch(label="frozen", **FROZEN_STYLE))
        return legend

    def _draw_deadlines(self, ax: Axes) -> list[Artist]:
        """Each is tied to the end of its job: in the job's own row, or else above its machine's."""
        legend: list[Artist] = []
        far = [row._replace(end=self.horizon) for row in self.marks.far_deadlines if self.job_rows]
        kinds = ("deadline", "v", self.marks.deadlines), ("later deadline", ">", far)
        for label, marker, spans in (kind for kind in kinds if kind[2]):
            levels = [
                self.job_rows.get(row.job, self.machine_rows[row.machine] - self.machine_height / 2)
                for row in spans
            ]
            ends, deadlines = np.array(spans, float).T[2:] / self.scale
            ax.hlines(levels, ends, deadlines, DEADLINE_COLOUR, lw=0.6)
            style: dict[str, Any] = {"color": DEADLINE_COLOUR, "markersize": 5, "clip_on": False}
            legend += ax.plot(deadlines, levels, marker, label=label, **style)
        return legend

    def _draw_jobs(self, ax: Axes) -> list[Patch]:
        rows, legend = self.job_rows, []
        for kind, waits in self.waits.items():
            colour = AFTER_COLOUR if any(wait.start for wait in waits) else BEFORE_COLOUR
            bars = [(rows[job], start, end) for job, _, start, end in waits]
            self._draw_bars(ax, bars, 0.22 * self.job_height, label=kind, facecolor=colour)
            legend.append(Patch(label=PLAIN_WORDS.get(kind, kind), facecolor=colour))
        bars = [(rows[job], start, end) for job, _, start, end in self.operations]
        self._draw_processing(ax, bars, 0.85 * self.job_height, "job")
        return legend

    def _draw_due_dates(self, ax: Axes) -> list[Artist]:
        """A late job is underlined. In its own row, a line runs from its due date to its end."""
        marks, rows, height = self.marks, self.job_rows, self.machine_height
        legend: list[Artist] = []
        if marks.due and rows:
            dates, levels = zip(
                *((row.end / self.scale, rows[row.job]) for row in marks.due), strict=True
            )
            size = min(4.5, 36 * self.job_height)
            legend += ax.plot(dates, levels, "d", label="due", color="0.15", ms=size, clip_on=False)
            bars = [(rows[job], date, end) for job, _, end, date in marks.due if date < end]
            self._draw_bars(
                ax, bars, 0.3 * self.job_height, label="lateness", facecolor=LATE_COLOUR
            )
        if marks.late:
            rows = self.machine_rows
            bars = [
                (rows[machine] + 0.44 * height, start, end) for _, machine, start, end in marks.late
            ]
            self._draw_bars(ax, bars, 0.08 * height, label="late", facecolor=LATE_COLOUR)
            legend.append(Patch(label="late", facecolor=LATE_COLOUR))
        return legend

    def _draw_processing(self, ax: Axes, bars: list[Bar], height: float, label: str) -> None:
        colours = [self.colours[row.job] for row in self.operations]
        outline = 0.4 if self.detailed else 0
        self._draw_bars(
            ax, bars, height, label=label, facecolor=colours, edgecolor="0.25", linewidth=outline
        )

    def _draw_bars(self, ax: Axes, bars: Sequence[Bar], height: float, **style: Any) -> None:
        middle, start, end = np.array(bars, float).reshape(-1, 3).T
        times = np.stack([start, end, end, start], axis=1) / self.scale
        levels = middle[:, None] + height / 2 * np.array([-1, -1, 1, 1])
        corners: Any = np.stack([times, levels], axis=2)
        ax.add_collection(PolyCollection(corners, **style), autolim=False)

    def _label_bars(self, ax: Axes) -> None:
        """Name each bar across it, or else along it, or else not at all."""
        box = ax.get_window_extent()
        points = 72 / ax.figure.dpi
        points_a_time = box.width * points / self.horizon
        tall = 0.78 * self.machine_height * box.height * points / self.height
        for job, machine, start, end in self.operations:
            wide, name = (end - start) * points_a_time, self._name(job)
            for size, rotation in ((8.5, 0), (7, 0), (6, 0), (6, 90)):
                length, thickness = (tall, wide) if rotation else (wide, tall)
                if 0.6 * size * len(name) + 1 <= length and 0.8 * size <= thickness:
                    ax.text(
                        (start + end) / 2 / self.scale,
                        self.machine_rows[machine],
                        name,
                        ha="center",
                        va="center",
                        fontsize=size,
                        fontfamily=self.fonts,
                        rotation=rotation,
                        parse_math=False,
                        in_layout=False,
                    )
                    break

    def _name(self, job: int) -> str:
        name = printable(self.instance.names[job]) if self.instance.names else str(job)
        return name if len(name) <= MAX_LABEL else name[: MAX_LABEL - 1] + "…"


def _rows(table: Timetable) -> list[Operation]:
    return list(map(Operation, *(column.tolist() for column in table)))


def _stack(keys: list[int], top: float, height: float) -> dict[int, float]:
    return {key: top + (rank + 0.5) * height for rank, key in enumerate(keys)}
