"""What every problem's instances have in common, and how they are made from plain data."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping
from inspect import signature
from typing import Any, ClassVar, NoReturn, Self

import numpy as np

from bnb.problems.constraint_input import read_constraints
from bnb.problems.constraints import FIELDS, UNCONSTRAINED, Constraints
from bnb.problems.dates import Dates
from bnb.problems.description import Column
from bnb.problems.schedule import Timetable, check_each_once, check_times, read_timetable
from bnb.problems.validation import InstanceError, Times, job_names

FORMAT_VERSION = 1

PROBLEMS: dict[str, type[Instance]] = {}
"""Each class that names a `problem`, by that name."""


class Instance(ABC):
    """An immutable instance of one of the four problems. Not for subclassing: see `Problem`."""

    problem: ClassVar[str]
    _objective: str  # in words
    _fields: ClassVar[tuple[str, ...]]  # the constructor's arguments, but for names and constraints
    _cost_fields: ClassVar[tuple[str, ...]] = ()  # keyword arguments that shape the objective
    _constraint_fields: ClassVar[tuple[str, ...]] = ()
    _columns: ClassVar[tuple[Column, ...]]
    _in_series: ClassVar[bool] = False  # every job visits every machine, and not just one
    _has_unit_times: ClassVar[bool] = False  # so that scaling the other times changes the problem

    n_jobs: int
    machines: int
    names: tuple[str, ...] | None
    _constraints = UNCONSTRAINED
    _dates: Dates | None = None  # only for showing: they play no part in equality or in to_dict

    def __init_subclass__(cls) -> None:
        if "problem" in vars(cls):
            PROBLEMS.setdefault(cls.problem, cls)

    def _freeze(self, n_jobs: int, machines: int, names: Any, **fields: Any) -> None:
        vars(self).update(fields, n_jobs=n_jobs, machines=machines, names=job_names(names, n_jobs))

    def _declare(self, **fields: Any) -> int:
        """Take the constraints, once frozen. Returns how much they may add to any job's end."""
        if all(value is None for value in fields.values()):
            return 0
        shop = Constraints(self.n_jobs, self.machines, self._in_series, self.names)
        constraints = read_constraints(shop, fields)
        vars(self).update(constraints.given, _constraints=constraints)
        return constraints.longest_wait

    def _under(self, constraints: Constraints) -> Self:
        """The same jobs, under some of their constraints."""
        other = object.__new__(type(self))
        kept = {name: each for name, each in vars(self).items() if name not in FIELDS}
        vars(other).update(kept | constraints.given, _constraints=constraints)
        return other

    def evaluate(self, schedule: Any) -> int:
        """The cost of a schedule. Raises InstanceError, with the reason, if it is infeasible."""
        return self._evaluate(read_timetable(schedule, self.n_jobs, self.machines))

    def to_dict(self) -> dict[str, Any]:
        """The "problem" and the constructor's arguments, ready for JSON."""
        data = {name: np.asarray(value).tolist() for name, value in self._given().items()}
        names = {} if self.names is None else {"names": list(self.names)}
        return {"problem": self.problem, **data, **self._constraints.to_dict(), **names}

    def replace(self, **changes: Any) -> Self:
        """A copy with other values for some of the constructor's arguments. It keeps any dates."""
        kept = {**self._given(), **self._constraints.to_dict(), "names": self.names}
        other = type(self)(**kept | changes)
        vars(other)["_dates"] = self._dates
        return other

    def _given(self) -> dict[str, Any]:
        """The fields, but for those that were left out."""
        names = *self._fields, *self._cost_fields
        return {name: value for name in names if (value := getattr(self, name)) is not None}

    def _evaluate(self, table: Timetable) -> int:
        if self._in_series:
            for machine in range(self.machines):
                jobs = table.job[table.machine == machine]
                check_each_once(jobs, self.n_jobs, f" on machine {machine}")
        else:
            check_each_once(table.job, self.n_jobs)
        setups = self._setups(table)
        ready = table.previous(table.end) + setups
        check_times(table, self._lengths(table), np.maximum(ready, self._arrivals(table)))
        if self._constraints.in_force:
            self._constraints.check(table, setups)
        return self._cost(table)

    @abstractmethod
    def _lengths(self, table: Timetable) -> Times:
        """How long each operation takes."""

    @abstractmethod
    def _arrivals(self, table: Timetable) -> Times:
        """When each operation's job is there for it."""

    def _setups(self, table: Timetable) -> Times:
        """How long each operation's machine needs before it."""
        return np.zeros_like(table.start)

    @abstractmethod
    def _cost(self, table: Timetable) -> int: ...

    def _baseline(self) -> tuple[str, int]:
        """The objective's name without what the releases alone add to it, and how much that is."""
        return self._objective, 0

    def _due_dates(self) -> Times | None:
        return None

    def _waits(self, table: Timetable) -> dict[str, Timetable]:
        """By name, the spans in which a job is on no machine, and could not be."""
        return {}

    def _identity(self) -> tuple[Any, ...]:
        data = ((name, np.asarray(each, "<i8").tobytes()) for name, each in self._given().items())
        return self.problem, self.names, *data, *self._constraints.given.items()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Instance) and self._identity() == other._identity()

    def __hash__(self) -> int:
        return hash(self._identity())

    def __reduce__(self) -> tuple[Any, ...]:
        state = self._dates and {"_dates": self._dates}
        return from_dict, ({"version": FORMAT_VERSION, **self.to_dict()},), state

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self.n_jobs} jobs, {self.machines} machines>"

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError(f"{type(self).__name__} is immutable")

    def __delattr__(self, name: str) -> NoReturn:
        raise AttributeError(f"{type(self).__name__} is immutable")


def from_dict(data: Mapping[str, Any]) -> Instance:
    """The instance with this "problem" and these constructor arguments."""
    if not isinstance(data, Mapping):
        raise InstanceError(f"an instance must be a mapping, not {type(data).__name__}")
    fields = dict(data)
    version, problem = fields.pop("version", FORMAT_VERSION), fields.pop("problem", None)
    if version != FORMAT_VERSION:
        raise InstanceError(f"version is {version!r}, but this bnb reads version {FORMAT_VERSION}")
    if not isinstance(problem, str) or problem not in PROBLEMS:
        raise InstanceError(f"problem must be one of {', '.join(PROBLEMS)}, not {problem!r}")
    kind = PROBLEMS[problem]
    known = *kind._fields, *kind._cost_fields, *kind._constraint_fields
    for name in fields:
        if name not in (*known, "names"):
            takes = f"{', '.join(known)} and names"
            raise InstanceError(f"{problem} has no field {name!r}: it takes {takes}")
    try:
        return kind(**fields)
    except TypeError:
        for name, parameter in signature(kind).parameters.items():
            if name not in fields and parameter.default is parameter.empty:
                raise InstanceError(f"{problem} needs the field {name!r}") from None
        raise
