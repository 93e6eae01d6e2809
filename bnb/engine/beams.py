"""The strategy "beam": sweeps of rising width, until one is exhaustive."""

import math

from bnb.engine.explorer import Explorer
from bnb.engine.run import Run

GROWTH = 4  # so that all the narrower sweeps add at most a third to the last


class Beams:
    """`bound` holds for every solution below the cutoff."""

    def __init__(self, run: Run, explorer: Explorer, cutoff: float) -> None:
        self.run, self.explorer, self.cutoff = run, explorer, cutoff
        self.bound, self._width = -math.inf, 1
        self._credit = 0  # nodes: a sweep cannot pause, so it may overdraw

    @property
    def fits(self) -> bool:
        """Whether there are memory and nodes left for the next sweep."""
        run = self.run
        return self._width <= min(run.sweep_room() // self.explorer.place_bytes(), run.nodes_left())

    def advance(self, nodes: int) -> None:
        run = self.run
        self._credit += nodes
        while self._credit > 0 and self.fits:
            cutoff = min(self.cutoff, run.objective)
            if max(self.bound, run.lower_bound) >= cutoff:
                return
            run.check()
            bound, entered, found, counts = self.explorer.sweep(
                run.team, self._width, cutoff, run.nodes_left()
            )
            run.nodes += entered
            run.count(counts)
            if found is not None:
                run.record(*found)
            self.bound = max(self.bound, min(bound, cutoff))
            run.raise_bound(self.bound)
            self._credit, self._width = self._credit - entered, self._width * GROWTH
