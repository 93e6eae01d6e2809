"""The rules and the random instances of the unit-time flowshop with delays."""

import math
from collections.abc import Iterable
from fractions import Fraction
from typing import Annotated

import numpy as np
from numpy.typing import ArrayLike

from bnb.problems import validation
from bnb.problems.description import Column, Option, Seed, generator
from bnb.problems.instance import Instance
from bnb.problems.schedule import Timetable
from bnb.problems.validation import Times


class UnitDelay(Instance):
    """Every job takes 1 on machine 0, waits at least its `delay`, and takes 1 on machine 1.

    The two machines' orders may differ. Minimises the last end.
    """

    problem = "unit-delay"
    _fields = ("delay",)
    _objective = "makespan"
    _columns = (Column("delay", "delay delays lag lags l lj tau tauj τ mindelay minimumdelay"),)
    _in_series = _has_unit_times = True

    delay: Times

    def __init__(self, delay: ArrayLike, names: Iterable[str] | None = None) -> None:
        delays = validation.times("delay", delay)
        validation.check_objective(2 * len(delays) + int(delays.max(initial=0)), "delay")
        self._freeze(len(delays), 2, names, delay=delays)

    def _lengths(self, table: Timetable) -> Times:
        return np.ones_like(table.start)

    def _arrivals(self, table: Timetable) -> Times:
        return table.on_arrival(self.delay)

    def _cost(self, table: Timetable) -> int:
        return int(table.end.max(initial=0))

    def _waits(self, table: Timetable) -> dict[str, Timetable]:
        first = table.rows(table.machine == 0)
        return {"delay": first._replace(start=first.end, end=first.end + self.delay[first.job])}


RATIOS = (1 / 3, 2 / 5, 1 / 2, 2 / 3, 1, 1.5, 2, 2.5, 3, 3.5, 4, 8, 16)
SIZES = (20, 40, 60, 80, 100, 120, 150, 160, 180, 200, 250, 300)
"""With ten instances of each ratio and size, the testbed of Moukrim, Rebaine and Serairi."""


@generator("unit-delay", "as Moukrim et al.")
def uniform(
    n_jobs: int,
    ratio: Annotated[float, Option("the number of jobs, over the longest delay")] = 1,
    seed: Seed = 0,
) -> UnitDelay:
    """Delays from 0 to `n_jobs / ratio`, rounded up, and shifted so that the least is 0."""
    n_jobs = validation.whole("n_jobs", n_jobs, 0, validation.MAX_JOBS)
    if not 1e-6 <= ratio < math.inf:
        raise ValueError(f"ratio must be finite and at least 1e-6, not {ratio}")
    longest = math.ceil(n_jobs / Fraction(ratio).limit_denominator(10**6))
    delay = np.random.default_rng(seed).integers(0, longest, n_jobs, endpoint=True)
    return UnitDelay(delay - delay.min(initial=longest))


@generator("few-delays", "unit-delay, with few values")
def few_delays(
    n_jobs: int,
    distinct: Annotated[int, Option("how many different delays", 1)] = 3,
    seed: Seed = 0,
) -> UnitDelay:
    """Exactly `distinct` delays from 0 to `n_jobs`, whose sum over the jobs `n_jobs` divides.

    Where the root bound is the mean delay plus `n_jobs + 1`, no job may then wait at all.
    """
    n_jobs = validation.whole("n_jobs", n_jobs, 1, 100_000)  # it takes about `n_jobs` draws
    distinct = validation.whole("distinct", distinct, 1, min(n_jobs, 100))
    random = np.random.default_rng(seed)
    while True:
        values = random.choice(n_jobs + 1, distinct, replace=False)
        counts = 1 + random.multinomial(n_jobs - distinct, np.full(distinct, 1 / distinct))
        if values @ counts % n_jobs == 0:
            return UnitDelay(random.permutation(values.repeat(counts)))
