"""The unit-time flowshop with delays: the paper's testbed, large and hard classes, and methods."""

from collections.abc import Iterator, Sequence
from statistics import median
from typing import Any

import bnb
from bench.sheet import Measurement, Sheet
from bnb.problems.unit_delay import RATIOS, SIZES, few_delays, uniform

Cases = dict[str, bnb.UnitDelay]
TIMES = ("Proved", "Median ms", "Worst ms")


def testbed(sheet: Sheet) -> None:
    """Moukrim, Rebaine and Serairi's 1,560 instances, drawn afresh."""

    def rows() -> Iterator[Sequence[object]]:
        every = []
        for ratio in RATIOS:
            runs = _solve(sheet, _uniform(SIZES, ratio, 2 if sheet.quick else 10), time_limit=1)
            every += runs
            yield float(ratio), *_times(runs)
        yield "all", *_times(every)

    sheet.show(("r", *TIMES), rows())


def large(sheet: Sheet) -> None:
    def rows() -> Iterator[Sequence[object]]:
        for n_jobs in (10_000, 100_000):
            for ratio in (0.5, 1, 2.5, 8):
                cases = _uniform([n_jobs], ratio, 1 if sheet.quick else 3)
                runs = _solve(sheet, cases, time_limit=10)
                gap = max(run["objective"] - run["lower_bound"] for run in runs)
                yield f"{n_jobs:,}", ratio, *_times(runs), gap

    sheet.show(("Jobs", "r", *TIMES, "Largest gap"), rows())


def hard(sheet: Sheet) -> None:
    """Two to four distinct delays, whose sum the number of jobs divides."""

    def rows() -> Iterator[Sequence[object]]:
        for n_jobs, count in ((20, 300), (40, 300), (60, 300), (200, 60), (1000, 15)):
            cases = _few_delays(n_jobs, count // 5 if sheet.quick else count)
            runs = _solve(sheet, cases, time_limit=10)
            roots = (bnb.lower_bounds(instance)["LB"] for instance in cases.values())
            above = sum(run["lower_bound"] > root for run, root in zip(runs, roots, strict=True))
            yield n_jobs, above, *_times(runs)

    sheet.show(("Jobs", "Root bound refuted", *TIMES), rows())


def methods(sheet: Sheet) -> None:
    print("The share proved in 1 s, and the median milliseconds, at r = 2.5.\n")
    names = ("auto", "moukrim")

    def cell(n_jobs: int, method: str) -> str:
        cases = _uniform([n_jobs], 2.5, 2 if sheet.quick else 10)
        return "{}, {:.3g} ms".format(*_times(_solve(sheet, cases, method=method, time_limit=1)))

    sheet.show(("Jobs", *names), ((n, *(cell(n, name) for name in names)) for n in (40, 100, 300)))


def _uniform(sizes: Sequence[int], ratio: float, count: int) -> Cases:
    return {
        f"n{n_jobs}-r{ratio:.2f}-{seed}": uniform(n_jobs, ratio, seed)
        for n_jobs in sizes
        for seed in range(count)
    }


def _few_delays(n_jobs: int, count: int) -> Cases:
    return {
        f"n{n_jobs}-few-{seed}": few_delays(n_jobs, 2 + seed % 3, seed) for seed in range(count)
    }


def _solve(sheet: Sheet, cases: Cases, **options: Any) -> list[Measurement]:
    bnb.solve(uniform(20))  # loads the kernels
    return [sheet.solve(name, instance, **options) for name, instance in cases.items()]


def _times(runs: Sequence[Measurement]) -> tuple[str, float, float]:
    times = [1000 * run["seconds"] for run in runs]
    return f"{sum(run['proved'] for run in runs)}/{len(runs)}", median(times), max(times)


TABLES = {"testbed": testbed, "large": large, "hard": hard, "methods": methods}
