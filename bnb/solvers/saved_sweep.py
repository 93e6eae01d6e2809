"""What a checkpoint keeps of the sweep that is to be the proof: the paths to one level."""

from typing import Any

from bnb.engine.levels import Levels
from bnb.engine.paths import SavedLevel
from bnb.engine.run import Run
from bnb.engine.stage_log import MORE_TIME, TRIES, Shortfall
from bnb.kernels.arrays import Arrays
from bnb.kernels.search.trail import Paths


class SavedSweep:
    """`level` can be taken up in any tree of this `space`, under this `cutoff` or a lower one."""

    def __init__(self, space: str, cutoff: int, level: SavedLevel | None = None) -> None:
        self.space, self.cutoff, self.level = space, cutoff, level
        self.shortfall = Shortfall()  # of the runs that could not get to the next level
        self._was_stopped = False  # the last of those, from outside
        self._levels: Levels | None = None
        self._begun = 0.0

    @classmethod
    def from_saved(cls, header: dict[str, Any], arrays: Arrays) -> "SavedSweep":
        paths = Paths(*(arrays[f"sweep {name}"] for name in Paths._fields))
        sweep = cls(header["space"], header["cutoff"], SavedLevel(paths, header["dropped"]))
        sweep.shortfall, sweep._was_stopped = Shortfall(*header["shortfall"]), header["stopped"]
        return sweep

    def follow(self, levels: Levels, cutoff: int, begun: float) -> None:
        """`begun` is when this run came to the proof."""
        self._levels, self.cutoff, self._begun = levels, cutoff, begun

    @property
    def head_start(self) -> float:
        """Seconds for dives, which are saved at any moment, before the sweep is tried again.

        A stop from outside cannot be foreseen: the run must first outlast those that failed.
        """
        is_due = self._was_stopped and self.shortfall.tries >= TRIES
        return MORE_TIME * self.shortfall.seconds if is_due else 0

    @property
    def has_advanced(self) -> bool:
        depth = 0 if self.level is None else self.level.depth
        return self._levels is not None and self._levels.depth > depth

    def to_saved(self, run: Run) -> tuple[dict[str, Any] | None, Arrays]:
        level, shortfall, was_stopped = self.level, self.shortfall, self._was_stopped
        if self._levels is not None:
            level = self._levels.saved()
            if self.has_advanced:
                shortfall = Shortfall()
            elif not self._levels.is_held_back:
                seconds = max(shortfall.seconds, run.seconds - self._begun)
                shortfall = Shortfall(shortfall.tries + 1, seconds)
                was_stopped = run.control.reason != "time_limit"
        if level is None:
            return None, {}
        cutoff = min(self.cutoff, run.control.best_cost)
        header = {"space": self.space, "cutoff": cutoff, "dropped": level.dropped}
        arrays = {f"sweep {name}": array for name, array in level.paths._asdict().items()}
        return header | {"shortfall": shortfall, "stopped": was_stopped}, arrays
