"""The path bound's program under constraints: covering the jobs with a path for each shift."""

from collections.abc import Generator

import numpy as np

from bnb.kernels.arrays import Mask, Values
from bnb.kernels.heads_tails.column_generation import ColumnGeneration
from bnb.kernels.heads_tails.shift_paths import ShiftPaths
from bnb.kernels.machines.windows import Windows
from bnb.kernels.runtime.control import INFINITE, Control
from bnb.solvers.heads_tails.params import Params
from bnb.solvers.heads_tails.path_bound import BASIS_BYTES


class Shifts:
    """The stretches between breaks in which jobs can run, as `rows` of (class, start, end).

    Each row has its `machines`. The `jobs` are those worth a weight: they have a deadline, are not
    frozen, and last a tick at least.
    """

    def __init__(self, windows: Windows, params: Params, control: Control) -> None:
        self.params, self.control, data = params, control, windows.shop.data
        begin, is_dated = int(windows.earliest.min()), windows.latest < INFINITE
        end = int(windows.latest.max(initial=begin, where=is_dated))
        machines: dict[tuple[int, int, int], list[int]] = {}
        for machine, kind in enumerate(data.machine_class.tolist()):
            edges = np.concatenate([[begin], data.breaks[machine].ravel(), [end]])
            edges = edges.clip(max(windows.free[machine], begin)).clip(max=end)
            for start, stop in edges.reshape(-1, 2).tolist():
                if start < stop:
                    machines.setdefault((kind, start, stop), []).append(machine)
        self.rows = np.array(sorted(machines), np.int64).reshape(-1, 3)
        self.machines = [machines[row] for row in sorted(machines)]

        arcs = windows.shop.n_classes * len(is_dated)
        self.tick = (end - begin) // max(min(params.most_ticks, params.most_arcs // arcs), 1) + 1
        self.jobs = is_dated & (data.processing >= self.tick) & ~windows.shop.is_frozen
        size = len(is_dated) + len(self.rows)
        needed = BASIS_BYTES * (size**2 + params.most_arcs)
        self.can_weigh = bool(machines) and size <= params.most_rows and needed < control.spare()

    def paths(self, windows: Windows, weights: Values) -> ShiftPaths:
        """Labelled with any weights for the jobs. `windows` may be narrower than at first."""
        weights = np.append(weights * self.jobs, np.zeros(len(self.rows), np.int64))
        return ShiftPaths(windows, self.tick, self.rows, self.jobs, weights)

    def cover(
        self, windows: Windows, jobs: Mask, counts: Values
    ) -> Generator[int, None, ColumnGeneration]:
        """Cover some of the jobs with so many of each shift. Yields the work of each step.

        The program that it returns is settled if that can be done, and has the weights if not.
        """
        lengths, copies = (
            self.rows[:, 2] - self.rows[:, 1],
            np.append(jobs.astype(np.int64), counts),
        )
        guess = np.append(windows.shop.data.processing, lengths.max() - lengths) / lengths.max()
        paths = ShiftPaths(windows, self.tick, self.rows, jobs, np.zeros_like(copies))
        program = ColumnGeneration(
            paths, copies, int(counts.sum()), guess.clip(max=copies > 0), self.control
        )
        yield self.params.program_work + self.params.shift_work * len(self.rows)
        while not (program.bound or program.settled):
            spent = program.work
            program.refute(0, 0, self.params.program_work)
            yield self.params.shift_pivot_work * (program.work - spent)
        return program

    @property
    def counts(self) -> Values:
        return np.array(list(map(len, self.machines)), np.int64)
