"""What the user has said about a file, to settle what its content leaves open."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import Any

from bnb.files import clock, headings
from bnb.problems import PROBLEMS
from bnb.problems.dates import Dates
from bnb.problems.validation import InstanceError, whole

FORMATS = (
    *("json", "csv", "tsv", "xlsx"),
    *("taillard", "orlib", "vrf", "flowshop", "rpq", "pwd", "pcmax", "wt", "sections", "tsplib"),
)
MAX_SCALE = 10**15

Fields = dict[str, Any]
"""The argument of `bnb.from_dict`."""

Entry = Callable[[], Fields]
"""One of a file's instances, converted only if it is the one asked for."""


@dataclass(kw_only=True)
class Request:
    """See `bnb.read`. `notes` collects what the user should know about a reading that succeeds."""

    format: str | None = None
    problem: str | None = None
    machines: int | tuple[int, int] | None = None
    index: int | None = None
    scale: int = 1
    encoding: str | None = None
    columns: Mapping[str, str | None] = field(default_factory=dict)
    setups: Any = None  # a path, a sheet's title or a frame; empty for none
    origin: datetime | None = None
    unit: timedelta | None = None  # once a table is read, that of its headings will do
    notes: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        for name, value, known in (
            ("format", self.format, FORMATS),
            ("problem", self.problem, PROBLEMS),
        ):
            if value is not None and value not in known:
                raise InstanceError(f"{name} must be one of {', '.join(known)}, not {value!r}")
        self.origin = None if self.origin is None else clock.read_origin(self.origin)
        self.unit = None if self.unit is None else clock.read_unit(self.unit)
        self.columns = headings.read_columns(self.columns)
        self.scale = whole("scale", self.scale, 1, MAX_SCALE)
        if self.index is not None:
            self.index = whole("index", self.index)
        if isinstance(self.machines, tuple | list):
            pair = [whole("machines", machine) for machine in self.machines]
            if len(pair) != 2 or pair[0] == pair[1]:
                raise InstanceError("machines must be a count, or two different machines")
            self.machines = pair[0], pair[1]
        elif self.machines is not None:
            self.machines = whole("machines", self.machines, 1)

    @property
    def names_setups(self) -> bool:
        return self.setups is not None and not (isinstance(self.setups, str) and not self.setups)

    @property
    def dates(self) -> Dates | None:
        if self.origin is None:
            return None
        if self.unit is None:
            raise InstanceError("--origin needs --unit, as in --unit min")
        return Dates(self.origin, self.unit, self.scale)

    def machine_pair(self, available: int, n_jobs: int | None = None) -> tuple[int, int]:
        """Which two of a flowshop's machines to keep. Give the jobs if the two could be swapped."""
        if n_jobs is not None and available > max(n_jobs, 2):
            self.notes.append(f"took the {available} columns for machines, and the rows for jobs")
        if available < 2:
            raise InstanceError(f"a flowshop needs 2 machines, and this has {available}")
        if isinstance(self.machines, tuple):
            if max(self.machines) >= available:
                raise InstanceError(
                    f"--machines asks for machine {max(self.machines)}, "
                    f"but the file has machines 0 to {available - 1}"
                )
            return self.machines
        if available > 2:
            raise InstanceError(
                f"this flowshop has {available} machines: choose two, as in --machines 0,1"
            )
        if self.machines not in (None, 2):
            raise InstanceError(f"a flowshop has 2 machines, not --machines {self.machines}")
        return 0, 1

    def machine_count(self, stated: int | None) -> int:
        """The number of parallel machines: the user's, or else the one that the file states."""
        if isinstance(self.machines, tuple):
            raise InstanceError("these machines are parallel: give a count, as in --machines 3")
        count = stated if self.machines is None else self.machines
        if count is None:
            raise InstanceError("the number of machines is not given: add it, as in --machines 3")
        return count

    def scale_for(self, problem: str) -> int | None:
        """The factor on a problem's times, or None if no factor keeps the problem the same."""
        if not PROBLEMS[problem]._has_unit_times:
            return self.scale
        if self.scale != 1:
            raise InstanceError(f"--scale does not apply to {problem}, whose operations last 1")
        return None
