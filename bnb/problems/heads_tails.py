"""The rules and the random instances of parallel machines with heads and tails."""

from collections.abc import Iterable
from typing import Annotated

import numpy as np
from numpy.typing import ArrayLike

from bnb.problems import validation
from bnb.problems.description import (
    PROCESSING,
    RELEASE,
    Column,
    Longest,
    Machines,
    Option,
    Seed,
    Spread,
    generator,
)
from bnb.problems.parallel import Parallel
from bnb.problems.schedule import Timetable
from bnb.problems.validation import Times

MAX_TOTAL_SPAN = 2**61  # the bounds add up heads and tails over all the jobs


class HeadsTails(Parallel):
    """Each job runs on one of the identical `machines`, starting no earlier than its `release`.

    Minimises the largest end plus `delivery`.

    The keyword arguments are a shop's rules. For each job: a `deadline`, and the machines for
    which it is `eligible`, or None. For each machine: its `frozen` first jobs, when it is
    `available`, and its `breaks` as (start, end). `precedence` has pairs (before, after).
    """

    problem = "heads-tails"
    _fields = ("machines", "release", "processing", "delivery")
    _objective = "last delivery"
    _columns = (
        RELEASE,
        PROCESSING,
        Column("delivery", "delivery deliveries q qj qi tail tails", False),
    )

    delivery: Times

    def __init__(
        self,
        machines: int,
        release: ArrayLike,
        processing: ArrayLike,
        delivery: ArrayLike,
        names: Iterable[str] | None = None,
        *,
        deadline: Iterable[int | None] | None = None,
        precedence: Iterable[Iterable[int | str]] | None = None,
        frozen: Iterable[Iterable[int | str]] | None = None,
        available: Iterable[int] | None = None,
        eligible: Iterable[Iterable[int] | None] | None = None,
        breaks: Iterable[Iterable[Iterable[int]]] | None = None,
    ) -> None:
        machines = validation.machine_count(machines)
        heads = validation.times("release", release)
        lengths = validation.times("processing", processing, len(heads))
        tails = validation.times("delivery", delivery, len(heads))
        worst = int(heads.max(initial=0)) + validation.total(lengths) + int(tails.max(initial=0))
        validation.check_objective(worst, "release, processing and delivery")
        span = sum(int(column.max(initial=0)) for column in (heads, lengths, tails))
        if len(heads) * span > MAX_TOTAL_SPAN:
            raise validation.InstanceError(
                "release, processing and delivery: too large, as their largest values add up to "
                f"{span:,} and the limit at this size is {MAX_TOTAL_SPAN // len(heads):,}"
            )
        self._freeze(len(heads), machines, names, release=heads, processing=lengths, delivery=tails)
        wait = self._declare(
            deadline=deadline,
            precedence=precedence,
            frozen=frozen,
            available=available,
            eligible=eligible,
            breaks=breaks,
        )
        if self._constraints.in_force:  # the bounds then add up times over jobs and machines
            count = len(heads) + machines + sum(map(len, self.breaks or ()))
            validation.check_objective(count * (wait + worst), "with constraints, the times")

    def _cost(self, table: Timetable) -> int:
        return int((table.end + self.delivery[table.job]).max(initial=0))

    def _baseline(self) -> tuple[str, int]:
        return "from the first release", int(self.release.min()) if self.n_jobs else 0

    def _waits(self, table: Timetable) -> dict[str, Timetable]:
        return {
            "head": table._replace(start=0 * table.start, end=self.release[table.job]),
            "tail": table._replace(start=table.end, end=table.end + self.delivery[table.job]),
        }


@generator("heads-tails", "as Haouari and Gharbi")
def long_and_short(
    n_jobs: int,
    machines: Machines,
    percent_long: Annotated[int, Option("the percentage of jobs that are long", 0, 100)] = 60,
    seed: Seed = 0,
) -> HeadsTails:
    """The paper's: long jobs take 90 to 100, the others 1 to 5, and heads and tails 1 to 10."""
    if not 0 <= percent_long <= 100:
        raise ValueError(f"percent_long must be from 0 to 100, not {percent_long}")
    random = np.random.default_rng(seed)
    release, delivery = random.integers(1, 10, (2, n_jobs), endpoint=True)
    is_long = random.permutation(n_jobs) < round(n_jobs * percent_long / 100)
    long, short = random.integers(90, 101, n_jobs), random.integers(1, 6, n_jobs)
    return HeadsTails(machines, release, np.where(is_long, long, short), delivery)


@generator("wide-heads-tails", "heads-tails, with long heads and tails")
def wide(
    n_jobs: int, machines: Machines, spread: Spread = 0.5, longest: Longest = 10, seed: Seed = 0
) -> HeadsTails:
    """Times from 1 to `longest`; heads and tails from 1 to `spread` times a machine's mean load."""
    if machines < 1 or longest < 1 or not 0 <= spread < np.inf:
        raise ValueError("machines and longest must be at least 1, and spread at least 0")
    random = np.random.default_rng(seed)
    widest = max(round(spread * n_jobs / machines * (longest + 1) / 2), 1)
    release, delivery = random.integers(1, widest, (2, n_jobs), endpoint=True)
    return HeadsTails(
        machines, release, random.integers(1, longest, n_jobs, endpoint=True), delivery
    )
