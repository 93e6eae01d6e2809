"""The rules and the random instances of the two-machine flowshop for total completion time."""

from collections.abc import Iterable
from typing import Annotated, Any

import numpy as np
from numpy.typing import ArrayLike

from bnb.problems import validation
from bnb.problems.constraints import IN_SERIES, Jobs, Pair
from bnb.problems.description import Column, Longest, Option, Seed, generator
from bnb.problems.instance import Instance
from bnb.problems.schedule import Timetable
from bnb.problems.validation import Times


class Flowshop(Instance):
    """Every job visits machine 0, then machine 1. Minimises the sum of the ends on machine 1.

    `p1` and `p2` are the processing times, and `s1` and `s2` the setups. A setup occupies its
    machine, and may run before the job arrives.

    The keyword arguments are a shop's rules: a `deadline` or None for each job; `precedence` pairs
    (before, after); `frozen` jobs, which come first; and when each machine is `available`.
    """

    problem = "flowshop"
    _fields = ("p1", "p2", "s1", "s2")
    _constraint_fields = IN_SERIES
    _objective = "total completion time"
    _columns = (
        Column("p1"),
        Column("p2"),
        Column("s1", required=False),
        Column("s2", required=False),
    )
    _in_series = True

    p1: Times
    p2: Times
    s1: Times
    s2: Times
    deadline: tuple[int | None, ...] | None = None
    precedence: tuple[Pair, ...] | None = None
    frozen: Jobs | None = None
    available: tuple[int, ...] | None = None

    def __init__(
        self,
        p1: ArrayLike,
        p2: ArrayLike,
        s1: ArrayLike | None = None,
        s2: ArrayLike | None = None,
        names: Iterable[str] | None = None,
        *,
        deadline: Iterable[int | None] | None = None,
        precedence: Iterable[Iterable[int | str]] | None = None,
        frozen: Iterable[int | str] | None = None,
        available: Iterable[int] | None = None,
    ) -> None:
        fields = {"p1": validation.times("p1", p1)}
        n_jobs = len(fields["p1"])
        fields["p2"] = validation.times("p2", p2, n_jobs)
        for name, setups in (("s1", s1), ("s2", s2)):
            fields[name] = validation.times(
                name, [0] * n_jobs if setups is None else setups, n_jobs
            )
        horizon = sum(map(validation.total, fields.values()))
        validation.check_objective(n_jobs * horizon, "p1, p2, s1 and s2")
        self._freeze(n_jobs, 2, names, **fields)
        wait = self._declare(
            deadline=deadline, precedence=precedence, frozen=frozen, available=available
        )
        validation.check_objective(n_jobs * (wait + horizon), "available")

    def to_dict(self) -> dict[str, Any]:
        data = super().to_dict()
        if not (self.s1.any() or self.s2.any()):
            del data["s1"], data["s2"]
        return data

    def _lengths(self, table: Timetable) -> Times:
        return np.where(table.machine == 0, self.p1[table.job], self.p2[table.job])

    def _arrivals(self, table: Timetable) -> Times:
        return table.on_arrival()

    def _setups(self, table: Timetable) -> Times:
        return np.where(table.machine == 0, self.s1[table.job], self.s2[table.job])

    def _cost(self, table: Timetable) -> int:
        return validation.total(table.end[table.machine == 1])


LEHMER_MODULUS, LEHMER_MULTIPLIER = 2**31 - 1, 16807


@generator("flowshop", "as Detienne et al. and Gharbi et al.")
def uniform(
    n_jobs: int,
    longest: Longest = 100,
    setup_factor: Annotated[float, Option("the longest setup, over --longest")] = 0,
    seed: Seed = 0,
) -> Flowshop:
    """Times from 1 to `longest`, and setups from 1 to `setup_factor` times that, if any."""
    random = np.random.default_rng(seed)
    p1, p2 = random.integers(1, longest, (2, n_jobs), endpoint=True)
    if not setup_factor:
        return Flowshop(p1, p2)
    longest_setup = max(round(setup_factor * longest), 1)
    s1, s2 = random.integers(1, longest_setup, (2, n_jobs), endpoint=True)
    return Flowshop(p1, p2, s1, s2)


@generator("taillard", "the first two machines of Taillard's flowshops")
def taillard(n_jobs: int, seed: Seed) -> Flowshop:
    """The first two machines of the instance that Taillard (1993) draws from `seed`."""
    if not 0 < seed < LEHMER_MODULUS:
        raise ValueError(f"a Taillard seed is from 1 to {LEHMER_MODULUS - 1}, not {seed}")
    times = []
    for _ in range(2 * n_jobs):
        seed = seed * LEHMER_MULTIPLIER % LEHMER_MODULUS
        times.append(1 + seed * 99 // LEHMER_MODULUS)
    return Flowshop(times[:n_jobs], times[n_jobs:])
