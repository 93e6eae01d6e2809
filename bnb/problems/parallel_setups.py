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

MAX_JOBS = 10_000  # the setup matrix alone is then 800 MB


class ParallelSetups(Parallel):
    """Each job runs on one of the identical `machines`. Minimises the sum of the ends.

    After job i, job j starts no earlier than max(end of i + setup[i][j], release[j]). A machine's
    first job needs no setup, and the setups need not obey the triangle inequality.

    The keyword arguments are a shop's rules. For each job: a `deadline`, and the machines for
    which it is `eligible`, or None. For each machine: its `frozen` first jobs, when it is
    `available`, and its `breaks` as (start, end). `precedence` has pairs (before, after).
    `initial_setup` gives a machine's first job a setup after all.
    """

    problem = "parallel-setups"
    _fields = ("machines", "release", "processing", "setup")
    _constraint_fields = (*IN_PARALLEL, "initial_setup")
    _objective = "total completion time"
    _columns = RELEASE, PROCESSING, Column("setup", "setup setups s sj changeover", is_matrix=True)

    setup: Times
    initial_setup: tuple[int, ...] | None = None

    def __init__(
        self,
        machines: int,
        release: ArrayLike,
        processing: ArrayLike,
        setup: ArrayLike,
        names: Iterable[str] | None = None,
        *,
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
        if n_jobs > MAX_JOBS:
            raise validation.InstanceError(
                f"release has {n_jobs:,} jobs, and the limit with setups is {MAX_JOBS:,}"
            )
        lengths = validation.times("processing", processing, n_jobs)
        setups = validation.matrix("setup", setup, n_jobs)
        longest = setups.max(axis=0, initial=0, where=~np.eye(n_jobs, dtype=bool))
        work = validation.total(lengths) + validation.total(longest)
        worst = n_jobs * (int(heads.max(initial=0)) + work)
        validation.check_objective(worst, "release, processing and setup")
        self._freeze(n_jobs, machines, names, release=heads, processing=lengths, setup=setups)
        wait = self._declare(
            deadline=deadline,
            precedence=precedence,
            frozen=frozen,
            available=available,
            eligible=eligible,
            breaks=breaks,
            initial_setup=initial_setup,
        )
        validation.check_objective(worst + n_jobs * wait, "available, breaks and initial_setup")

    def _setups(self, table: Timetable) -> Times:
        last = table.previous(table.job, first=-1)
        first = np.array(self.initial_setup)[table.job] if self.initial_setup else 0
        return np.where(last < 0, first, self.setup[last, table.job])

    def _cost(self, table: Timetable) -> int:
        return validation.total(table.end)

    def _baseline(self) -> tuple[str, int]:
        return "total flow time", validation.total(self.release)

    def _waits(self, table: Timetable) -> dict[str, Timetable]:
        return {"before release": table._replace(start=0 * table.start, end=self._arrivals(table))}


SPREADS = (0.6, 0.8, 1.5, 2.0, 3.0)
SETUP_SHARES = ((0.01, 0.1), (0.05, 0.1), (0.1, 0.2), (0.2, 0.5), (0.1, 0.5))


@generator("parallel-setups", "as Nessah et al.", max_jobs=3000)  # or its file is too large to read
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
