"""The rules and the random instances of parallel machines with setups and release dates."""

from collections.abc import Iterable
from typing import Annotated

import numpy as np
from numpy.typing import ArrayLike

from bnb.problems import validation
from bnb.problems.constraints import IN_PARALLEL
from bnb.problems.description import (
    PROCESSING,
    RELEASE,
    Column,
    Machines,
    Option,
    Seed,
    Spread,
    generator,
)
from bnb.problems.parallel import Parallel
from bnb.problems.schedule import Timetable
from bnb.problems.validation import Times

MAX_JOBS = 10_000  # with setups, whose matrix alone is then 800 MB
OBJECTIVES = {  # by whether there are weights, and due dates
    (False, False): "total completion time",
    (True, False): "total weighted completion time",
    (False, True): "total tardiness",
    (True, True): "total weighted tardiness",
}


class ParallelSetups(Parallel):
    """Each job runs on one of the identical `machines`. Minimises the sum of the ends.

    After job i, job j starts no earlier than `max(end of i + setup[i][j], release[j])`. A
    machine's first job needs no setup, and the setups need not obey the triangle inequality.
    Without `setup` there are none.

    With a `weight` or a `due` date for each job, it minimises the sum of
    `weight * max(0, end - due)`. They default to 1 and 0.

    The other keyword arguments are a shop's rules. For each job: a `deadline`, and the machines for
    which it is `eligible`, or None. For each machine: its `frozen` first jobs, when it is
    `available`, and its `breaks` as (start, end). `precedence` has pairs (before, after).
    `initial_setup` gives a machine's first job a setup after all.
    """

    problem = "parallel-setups"
    _fields = ("machines", "release", "processing", "setup")
    _cost_fields = ("weight", "due")
    _constraint_fields = (*IN_PARALLEL, "initial_setup")
    _columns = RELEASE, PROCESSING, Column("setup", "setup setups s sj changeover", False, True)

    setup: Times | None
    weight: Times | None
    due: Times | None
    initial_setup: tuple[int, ...] | None = None
    _horizon: int  # no left-shifted schedule ends later

    def __init__(
        self,
        machines: int,
        release: ArrayLike,
        processing: ArrayLike,
        setup: ArrayLike | None = None,
        names: Iterable[str] | None = None,
        *,
        weight: ArrayLike | None = None,
        due: ArrayLike | None = None,
        deadline: Iterable[int | None] | None = None,
        precedence: Iterable[Iterable[int | str]] | None = None,
        frozen: Iterable[Iterable[int | str]] | None = None,
        available: Iterable[int] | None = None,
        eligible: Iterable[Iterable[int] | None] | None = None,
        breaks: Iterable[Iterable[Iterable[int]]] | None = None,
        initial_setup: Iterable[int] | None = None,
    ) -> None:
        machines = validation.machine_count(machines)
        heads = validation.times("release", release)
        n_jobs = len(heads)
        if setup is not None and n_jobs > MAX_JOBS:
            raise validation.InstanceError(
                f"release has {n_jobs:,} jobs, and the limit with setups is {MAX_JOBS:,}"
            )
        names = validation.job_names(names, n_jobs)
        self._freeze(
            n_jobs,
            machines,
            names,
            release=heads,
            processing=validation.times("processing", processing, n_jobs),
            setup=None if setup is None else validation.matrix("setup", setup, n_jobs, names),
            weight=None if weight is None else validation.times("weight", weight, n_jobs),
            due=None if due is None else validation.times("due", due, n_jobs),
            _objective=OBJECTIVES[weight is not None, due is not None],
        )
        horizon = int(heads.max(initial=0)) + validation.total(self.processing)
        if self.setup is not None:
            others = ~np.eye(n_jobs, dtype=bool)
            horizon += validation.total(self.setup.max(axis=0, initial=0, where=others))
        *fields, last = list(self._given())[1:]
        validation.check_objective(self._worst(horizon), f"{', '.join(fields)} and {last}")
        horizon += self._declare(
            deadline=deadline,
            precedence=precedence,
            frozen=frozen,
            available=available,
            eligible=eligible,
            breaks=breaks,
            initial_setup=initial_setup,
        )
        if self._constraints.in_force:  # their searches add up plain times too
            worst = max(self._worst(horizon), n_jobs * horizon)
            validation.check_objective(worst, "available, breaks and initial_setup")
        vars(self)["_horizon"] = horizon

    def _worst(self, horizon: int) -> int:
        """The cost if all jobs ended at a horizon. Solvers count from the first release at most."""
        if not self.n_jobs or horizon > validation.MAX_OBJECTIVE:
            return self.n_jobs * horizon
        due = np.minimum(self._due(), self.release.min())
        return self._weighted(horizon - due)

    def _due(self) -> Times:
        return np.zeros_like(self.release) if self.due is None else self.due

    def _weighted(self, times: Times) -> int:
        """The weighted sum of a time for each job."""
        if self.weight is None:
            return validation.total(times)
        return validation.weighted_total(self.weight, times)

    def _setups(self, table: Timetable) -> Times:
        last = table.previous(table.job, first=-1)
        first = np.array(self.initial_setup)[table.job] if self.initial_setup else 0
        return np.where(last < 0, first, 0 if self.setup is None else self.setup[last, table.job])

    def _cost(self, table: Timetable) -> int:
        ends = np.empty_like(table.end)
        ends[table.job] = table.end
        return self._weighted((ends - self._due()).clip(0))

    def _baseline(self) -> tuple[str, int]:
        if self.due is not None:
            return self._objective, 0
        return self._objective.replace("completion", "flow"), self._weighted(self.release)

    def _due_dates(self) -> Times | None:
        return self.due

    def _waits(self, table: Timetable) -> dict[str, Timetable]:
        return {"before release": table._replace(start=0 * table.start, end=self._arrivals(table))}


MOST_DRAWN = 3000  # jobs with setups, or their file is too large to read
SPREADS = (0.6, 0.8, 1.5, 2.0, 3.0)
SETUP_SHARES = ((0.01, 0.1), (0.05, 0.1), (0.1, 0.2), (0.2, 0.5), (0.1, 0.5))


@generator("parallel-setups", "as Nessah et al.", max_jobs=MOST_DRAWN)
def uniform(
    n_jobs: int,
    machines: Machines,
    spread: Spread = 0.8,
    least_share: Annotated[float, Option("the shortest setup, over its shorter job")] = 0.1,
    most_share: Annotated[float, Option("the longest setup, over its shorter job")] = 0.5,
    seed: Seed = 0,
) -> ParallelSetups:
    """Lengths from 1 to 100. The paper's 25 classes are SPREADS by SETUP_SHARES.

    Releases are uniform up to `spread` times a machine's expected load. Each setup is its own
    uniform share of the shorter of its two jobs, rounded to a whole number.
    """
    if machines < 1 or not 0 <= n_jobs <= MAX_JOBS:
        raise ValueError(f"machines must be at least 1, and jobs from 0 to {MAX_JOBS:,}")
    if not (0 <= spread <= 1e6 and 0 <= least_share <= most_share <= 1e6):
        raise ValueError("spread and the shares must be from 0 to 1e6, and the least share first")
    random = np.random.default_rng(seed)
    processing = random.integers(1, 100, n_jobs, endpoint=True)
    release = random.integers(0, int(50.5 * n_jobs * spread / machines), n_jobs, endpoint=True)
    shares = random.uniform(least_share, most_share, (n_jobs, n_jobs))
    setup = np.rint(shares * np.minimum.outer(processing, processing)).astype(np.int64)
    np.fill_diagonal(setup, 0)
    return ParallelSetups(machines, release, processing, setup)


@generator("tardiness", "weighted tardiness on parallel machines, as Potts and Van Wassenhove")
def with_due_dates(
    n_jobs: int,
    machines: Machines = 1,
    tardiness_factor: Annotated[
        float, Option("how far the mean due date is before the end, over a machine's load", high=1)
    ] = 0.6,
    due_range: Annotated[float, Option("the width of the due dates, over that load", high=2)] = 0.6,
    heaviest: Annotated[int, Option("the largest weight", 1)] = 10,
    spread: Annotated[float, Option("the latest release, over that load", high=100)] = 0,
    longest_setup: Annotated[int, Option("setups are from 0 to this")] = 0,
    seed: Seed = 0,
) -> ParallelSetups:
    """Lengths from 1 to 100. A machine's load counts half the longest setup for each job.

    With the defaults and factors from 0.2 to 1, these are the classes of OR-Library's instances. No
    job is released later than would let it be on time, unless it is due before it can end.
    """
    if longest_setup and n_jobs > MOST_DRAWN:
        raise ValueError(f"with setups, at most {MOST_DRAWN:,} jobs can be drawn")
    random = np.random.default_rng(seed)
    processing = random.integers(1, 100, n_jobs, endpoint=True)
    weight = random.integers(1, heaviest, n_jobs, endpoint=True)
    load = (processing.sum() + n_jobs * longest_setup / 2) / machines
    shares = 1 - tardiness_factor + due_range * random.uniform(-0.5, 0.5, n_jobs)
    due = np.rint(load * shares).astype(np.int64).clip(0)
    latest = np.minimum(int(spread * load), (due - processing).clip(0))
    release, setup = random.integers(0, latest, endpoint=True), None
    if longest_setup:
        setup = random.integers(0, longest_setup, (n_jobs, n_jobs), endpoint=True)
        np.fill_diagonal(setup, 0)
    return ParallelSetups(machines, release, processing, setup, weight=weight, due=due)
