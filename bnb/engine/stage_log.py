"""How far the stages have got, as a checkpoint hands it from one run to the next."""

import math
from typing import Any, NamedTuple, TypeVar

from bnb.engine.run import Run
from bnb.kernels.arrays import Arrays

StateT = TypeVar("StateT")

TRIES = 2  # before a stage is left out: the first may have had only the end of a run
MORE_TIME = 1.2  # a run with less than this times as long would be cut short too


class Attempt(NamedTuple):
    """An optional stage that is under way, and how things stood when it began."""

    key: str
    once: bool
    seconds: float
    nodes: int
    progress: object


class Shortfall(NamedTuple):
    """How often a stage was cut short with nothing to go on from, and what was not enough."""

    tries: int = 0
    seconds: float = 0
    nodes: int = -1

    def would_recur(self, run: Run) -> bool:
        is_short = run.seconds_left() <= MORE_TIME * self.seconds or run.nodes_left() <= self.nodes
        return self.tries >= TRIES and is_short


class StageLog:
    def __init__(self) -> None:
        self.work, self.turn = 0, -1  # of the rounds
        self.left_out: list[str] = []  # for want of time: stages whose gain would not be saved
        self._attempts: list[Attempt] = []  # the innermost last
        self._finished: set[str] = set()
        self._finished_earlier: set[str] = set()
        self._shortfalls: dict[str, Shortfall] = {}
        self._states: dict[str, Any] = {}
        self._arrays: Arrays = {}
        self._first_milestones: dict[str, object] = {}

    def keep(self, name: str, state: StateT) -> StateT:
        """Save a dataclass of numbers and arrays from now on. Its fields get any saved values.

        Its flags, and a field `steps` if it has one, tell how far it has got.
        """
        if name not in self._states:
            for field in vars(state):
                if (saved := self._arrays.get(f"state {name} {field}")) is not None:
                    setattr(state, field, saved if saved.ndim else saved.item())
            self._states[name] = state
            self._first_milestones = self._milestones() | self._first_milestones
        kept: StateT = self._states[name]
        return kept

    def was_finished(self, key: str) -> bool:
        return self._path(key) in self._finished_earlier

    def begin(self, run: Run, key: str, name: str, once: bool) -> bool:
        """Note an attempt, unless earlier runs have shown that this one's limits are too short."""
        key = self._path(key)
        if self._shortfalls.get(key, Shortfall()).would_recur(run):
            self.left_out += [] if once else [name]
            # Nor are the stages around it finished for good: a longer run should come back to it.
            self._attempts = [attempt._replace(once=False) for attempt in self._attempts]
            return False
        self._attempts.append(Attempt(key, once, run.seconds, run.nodes, self.progress(run)))
        return True

    def end(self, done: bool) -> None:
        attempt = self._attempts.pop()
        if done:
            self._shortfalls.pop(attempt.key, None)
            if attempt.once:
                self._finished.add(attempt.key)

    def abandon(self) -> None:
        """The stages under way will not end: the run begins them again."""
        self._attempts.clear()

    def progress(self, run: Run) -> object:
        """Changes whenever there is more for a resumed run to go on from."""
        return run.dived, len(self._finished), self._milestones()

    def has_advanced(self) -> bool:
        """Whether this run has finished a stage for good, or taken a kept state further."""
        return bool(self._finished) or self._milestones() != self._first_milestones

    def to_saved(self, run: Run) -> tuple[dict[str, Any], Arrays]:
        """As things would stand if the run ended now."""
        header = {
            "finished": sorted(self._finished_earlier | self._finished),
            "shortfalls": self._latest_shortfalls(run),
            "work": self.work,
            "turn": self.turn,
        }
        return header, {**self._arrays, **self._fields()}

    def restore(self, header: dict[str, Any], arrays: Arrays) -> None:
        self._finished_earlier = set(header["finished"])
        self._shortfalls = {key: Shortfall(*row) for key, row in header["shortfalls"].items()}
        self.work, self.turn = header["work"], header["turn"]
        self._arrays = {name: array for name, array in arrays.items() if name.startswith("state ")}

    def _path(self, key: str) -> str:
        return f"{self._attempts[-1].key}/{key}" if self._attempts else key

    def _milestones(self) -> dict[str, object]:
        fields = self._fields().items()
        return {key: each for key, each in fields if type(each) is bool or key.endswith(" steps")}

    def _fields(self) -> dict[str, Any]:
        return {
            f"state {name} {field}": value
            for name, state in self._states.items()
            for field, value in vars(state).items()
            if value is not None
        }

    def _latest_shortfalls(self, run: Run) -> dict[str, Shortfall]:
        """A stage that has made progress is cleared. The innermost is to blame if it has not."""
        progress = self.progress(run)
        cleared = {attempt.key for attempt in self._attempts if attempt.progress != progress}
        shortfalls = {key: each for key, each in self._shortfalls.items() if key not in cleared}
        if not self._attempts or (attempt := self._attempts[-1]).key in cleared:
            return shortfalls
        tries, seconds, nodes = self._shortfalls.get(attempt.key, Shortfall())
        if run.control.reason == "node_limit":
            nodes = max(nodes, run.nodes_left() + run.nodes - attempt.nodes)
        elif run.control.reason == "time_limit" or not attempt.once:
            seconds = max(seconds, run.seconds - attempt.seconds)
        else:  # runs may be stopped from outside, unforeseen, and can do without this stage
            seconds = math.inf
        return shortfalls | {attempt.key: Shortfall(tries + 1, seconds, nodes)}
