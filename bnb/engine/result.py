"""What a run reports, while it goes and when it ends."""

import math
from collections.abc import Callable, Set
from dataclasses import asdict, dataclass, field, is_dataclass
from enum import StrEnum
from functools import cached_property
from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any, Generic, TypeVar

if TYPE_CHECKING:  # so that a bare `Result` stays a valid annotation
    import typing_extensions

    ScheduleT = typing_extensions.TypeVar("ScheduleT", covariant=True, default=Any)
else:
    ScheduleT = TypeVar("ScheduleT", covariant=True)

FORMAT_VERSION = 1
FRAME_LIBRARIES = ("pandas", "polars")


class Status(StrEnum):
    """What is proved."""

    OPTIMAL = "optimal"
    FEASIBLE = "feasible"
    INFEASIBLE = "infeasible"
    UNKNOWN = "unknown"


class StopReason(StrEnum):
    """Why the search ended."""

    FINISHED = "finished"
    TIME_LIMIT = "time_limit"
    NODE_LIMIT = "node_limit"
    GAP = "gap"
    MEMORY_LIMIT = "memory_limit"
    STOPPED = "stopped"
    INTERRUPTED = "interrupted"


def relative_gap(objective: float | None, lower_bound: float) -> float:
    """(objective - lower_bound) / |objective|, and infinite without a solution."""
    if objective == lower_bound:
        return 0.0
    return (objective - lower_bound) / abs(objective) if objective else math.inf


class Deferred:
    """Stands in a `schedule` field for a tuple so large that building it would delay a stop."""

    def __init__(self, build: Callable[[], tuple[Any, ...]]) -> None:
        self._build = build

    @cached_property
    def value(self) -> tuple[Any, ...]:
        return self._build()

    def __reduce__(self) -> tuple[Any, ...]:
        return tuple, (self.value,)


class _ScheduleField:
    """Builds a Deferred when it is first read, so that users only ever see the tuple."""

    def __get__(self, record: object, kind: type | None = None) -> Any:
        value = self if record is None else vars(record)["schedule"]
        return value.value if isinstance(value, Deferred) else value

    def __set__(self, record: object, value: Any) -> None:
        vars(record)["schedule"] = value


@dataclass(frozen=True)
class Solution(Generic[ScheduleT]):
    """A new best solution, as `on_incumbent` receives it."""

    objective: float
    schedule: ScheduleT
    seconds: float


@dataclass(frozen=True)
class Progress:
    """The state of a run, as `on_progress` receives it."""

    objective: float | None
    lower_bound: float
    nodes: int
    seconds: float
    phase: str

    @property
    def gap(self) -> float:
        """How far the lower bound is below the objective, as a share of that."""
        return relative_gap(self.objective, self.lower_bound)


@dataclass(frozen=True)
class HookStats:
    """How often a hook was called, how many nodes it cut, and about how long it took in all."""

    calls: int
    cuts: int
    seconds: float


@dataclass(frozen=True)
class Stats:
    """Where the effort went.

    `phases` has the seconds in each phase, `cuts` the nodes cut by each rule, and `history` the
    (seconds, objective, lower bound) at each change of either. `hooks` has each hook that was
    called, under the name of its argument to `solve`.
    """

    nodes: int
    seconds: float
    phases: dict[str, float]
    cuts: dict[str, int]
    history: tuple[tuple[float, float | None, float], ...] = field(repr=False)
    hooks: dict[str, HookStats] = field(default_factory=dict)

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update({"hooks": {}} | state)  # the pickles of 0.1.0 have none


@dataclass(frozen=True)
class Result(Generic[ScheduleT]):
    """The best solution found, and how far it is proved.

    `schedule` is a tuple of `Operation`s, or the best state of a `Problem` of your own. It and
    `objective` are None if no solution is known. `lower_bound` is valid however the run ended.
    If a scheduling instance is infeasible, `explanation` says why in a sentence.
    """

    status: Status
    stop_reason: StopReason
    objective: float | None
    lower_bound: float
    schedule: ScheduleT | None = field(repr=False)
    stats: Stats = field(repr=False)
    explanation: str | None = field(default=None, repr=False)

    @property
    def gap(self) -> float:
        """How far the lower bound is below the objective, as a share of that."""
        return relative_gap(self.objective, self.lower_bound)

    def to_frame(self, library: str | None = None) -> Any:
        """A scheduling instance's operations, as a data frame of "pandas" or "polars".

        By default it is the first of those that is installed. The columns are job, machine, start
        and end; name, if the jobs have names; and start_date and end_date, if they were read so.
        """
        if library not in (None, *FRAME_LIBRARIES):
            raise ValueError(f"library must be {' or '.join(FRAME_LIBRARIES)}, not {library!r}")
        if (tabulate := vars(self).get("_tabulate")) is None:
            raise ValueError("only a result that solve has given for an instance makes a frame")
        if (library := library or next(filter(find_spec, FRAME_LIBRARIES), None)) is None:
            raise ImportError(f"a data frame needs {' or '.join(FRAME_LIBRARIES)}: install one")
        return import_module(library).DataFrame(tabulate(self.schedule or ()))

    def to_dict(self) -> dict[str, Any]:
        """The result as plain data, ready for JSON. Infinite numbers become None."""
        stats = _plain(vars(self.stats) | {"history": ()})
        stats["history"] = [[_finite(value) for value in row] for row in self.stats.history]
        if not stats["hooks"]:
            del stats["hooks"]
        return {
            "version": FORMAT_VERSION,
            "status": self.status.value,
            "stop_reason": self.stop_reason.value,
            "objective": _finite(self.objective),
            "lower_bound": _finite(self.lower_bound),
            "gap": _finite(self.gap),
            **({} if self.explanation is None else {"explanation": self.explanation}),
            "schedule": _plain(self.schedule),
            "stats": stats,
        }


# Not in the class bodies, where a dataclass would take it for a default.
for _record in (Result, Solution):
    setattr(_record, "schedule", _ScheduleField())  # noqa: B010


def _finite(value: float | None) -> float | None:
    return None if value in (math.inf, -math.inf) else value


def _plain(value: Any) -> Any:
    """An operation, or a user's state, in the types that JSON has, as far as they go."""
    if isinstance(value, int | float | str):
        return value
    if isinstance(value, bytes):
        return list(value)
    if hasattr(value, "_asdict"):
        value = value._asdict()
    elif is_dataclass(value) and not isinstance(value, type):
        value = asdict(value)
    elif hasattr(value, "tolist"):
        return value.tolist()
    if isinstance(value, dict):
        return {key: item if type(item) is int else _plain(item) for key, item in value.items()}
    return [_plain(item) for item in value] if isinstance(value, tuple | list | Set) else value
