"""Instances shaped like a shop's. `draw` makes one of any family, by its name."""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator

import bnb

Family = Callable[[Generator, int], bnb.Instance]
DAY = 1440  # minutes


def _changeovers(random: Generator, n_jobs: int, kinds: int, unit: int = 1):
    """Each job's kind, and setups that depend on the kinds alone."""
    kind = random.integers(kinds, size=n_jobs)
    change = random.integers(15 * unit, 90 * unit, (kinds, kinds)) * (1 - np.eye(kinds, dtype=int))
    return kind, change[np.ix_(kind, kind)]


def _colours(spread: int, unit: int = 1) -> Family:
    def family(random: Generator, n_jobs: int) -> bnb.Instance:
        release = 200 * random.integers(spread * n_jobs // 60 + 1, size=n_jobs)
        lengths = random.integers(5 * unit, 70 * unit, n_jobs)
        return bnb.ParallelSetups(3, release, lengths, _changeovers(random, n_jobs, 5, unit)[1])

    return family


def _repeat_orders(random: Generator, n_jobs: int) -> bnb.Instance:
    kind, setup = _changeovers(random, n_jobs, 7)
    return bnb.ParallelSetups(2, [0] * n_jobs, random.integers(20, 80, 7)[kind], setup)


def _travel(vans: int, service: int, minutes_between_calls: int = 0) -> Family:
    def family(random: Generator, n_jobs: int) -> bnb.Instance:
        places = random.uniform(0, 90, (n_jobs + 1, 2))
        travel = np.rint(np.linalg.norm(places[:, None] - places, axis=2)).astype(int)
        release = travel[-1, :-1] + random.integers(minutes_between_calls * n_jobs + 1, size=n_jobs)
        lengths = random.integers(service // 2, service + 1, n_jobs)
        return bnb.ParallelSetups(vans, release, lengths, travel[:-1, :-1])

    return family


def _days(random: Generator, n_jobs: int) -> bnb.Instance:
    release = DAY * random.integers(n_jobs // 20 + 1, size=n_jobs) + random.integers(
        240, size=n_jobs
    )
    setup = random.integers(5, 20, (n_jobs, n_jobs))
    return bnb.ParallelSetups(3, release, random.integers(15, 75, n_jobs), setup)


def _in_seconds(random: Generator, n_jobs: int) -> bnb.Instance:
    release, setup = (
        random.integers(500 * n_jobs, size=n_jobs),
        random.integers(1500, size=(n_jobs,) * 2),
    )
    return bnb.ParallelSetups(3, release, random.integers(120, 5400, n_jobs), setup)


def _flowshop(times: Callable[[Generator, tuple[int, int]], np.ndarray]) -> Family:
    return lambda random, n_jobs: bnb.Flowshop(*times(random, (2, n_jobs)).astype(int))


def _split_total(random: Generator, shape: tuple[int, int]) -> np.ndarray:
    first = random.integers(1, 120, shape[1])
    return np.array([first, 130 - first + random.integers(-9, 10, shape[1])])


def _packed(each: int) -> Family:
    def family(random: Generator, n_jobs: int) -> bnb.Instance:
        release, delivery = random.integers(1000 * each, size=(2, n_jobs))
        return bnb.HeadsTails(n_jobs // each, release, random.integers(500, 6000, n_jobs), delivery)

    return family


PARALLEL_SETUPS: dict[str, Family] = {
    "colours": _colours(0),
    "colours in seconds": _colours(0, 60),
    "colours in shifts": _colours(2),
    "repeat orders": _repeat_orders,
    "one van": _travel(1, 0),
    "vans": _travel(3, 30),
    "call-outs": _travel(3, 30, 6),
    "days": _days,
    "setups in seconds": _in_seconds,
}
FLOWSHOP: dict[str, Family] = {
    "long tail": _flowshop(lambda random, shape: 1 + random.lognormal(3.5, 0.9, shape)),
    "near constant": _flowshop(lambda random, shape: random.integers(5000, 5080, shape)),
    "all magnitudes": _flowshop(lambda random, shape: 10 ** random.uniform(0, 6, shape)),
    "split total": _flowshop(_split_total),
    "flowshop in seconds": _flowshop(lambda random, shape: random.integers(120, 5400, shape)),
}
HEADS_TAILS: dict[str, Family] = {"three a machine": _packed(3), "five a machine": _packed(5)}
UNIT_DELAY: dict[str, Family] = {
    "three delays": lambda random, n: bnb.UnitDelay(random.choice(random.integers(n, size=3), n))
}
FAMILIES = PARALLEL_SETUPS | FLOWSHOP | HEADS_TAILS | UNIT_DELAY


def draw(family: str, n_jobs: int, seed: int = 0) -> bnb.Instance:
    return FAMILIES[family](np.random.default_rng([seed, n_jobs]), n_jobs)
