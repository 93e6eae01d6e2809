"""The flowshop on instances drawn like those of Detienne et al. (2016) and Gharbi et al. (2013)."""

from collections import Counter
from itertools import product, starmap
from typing import Any

from bench.sheet import Measurement, Sheet, summary
from bnb.problems.flowshop import uniform

RECORD = {"time_limit": 600, "memory_limit": 12 * 10**9}


def run(
    sheet: Sheet, n_jobs: int, longest: int, setups: int, seed: int, **options: Any
) -> Measurement:
    instance = uniform(n_jobs, longest, setups, seed)
    return sheet.solve(f"n{n_jobs}-p{longest}-k{setups}-{seed}", instance, **options)


def seeds(sheet: Sheet, count: int) -> range:
    return range(100, 100 + (min(count, 2) if sheet.quick else count))


def record(sheet: Sheet) -> None:
    """Two threads and 12 GB, up to the sizes where the papers stop and beyond."""

    def row(n_jobs: int, setups: int) -> tuple[object, ...]:
        runs = [run(sheet, n_jobs, 100, setups, s, threads=2, **RECORD) for s in seeds(sheet, 10)]
        return n_jobs, setups, *summary(runs)

    classes = [*product((60, 100, 140), (0, 1)), (170, 1), (200, 0)]
    sheet.show(("Jobs", "Setup factor", "Proved", "Mean s", "Worst s"), starmap(row, classes))


def threads(sheet: Sheet) -> None:
    def row(setups: int) -> tuple[object, ...]:
        one, two = [], []
        for seed in seeds(sheet, 10):  # by turns, so that a slow spell falls on both alike
            one.append(run(sheet, 140, 100, setups, seed, threads=1, **RECORD))
            two.append(run(sheet, 140, 100, setups, seed, threads=2, **RECORD))
        phases = sum((Counter(taken["phases"]) for taken in one), Counter[str]())
        shares = (f"{name} {time / phases.total():.0%}" for name, time in phases.most_common(4))
        alone, paired = summary(one)[1], summary(two)[1]
        return setups, alone, paired, alone / paired, ", ".join(shares)

    header = ("Setup factor", "One thread s", "Two threads s", "Ratio", "Largest phases")
    sheet.show(header, map(row, (0, 1)))


def methods(sheet: Sheet) -> None:
    print("The share proved in 3 s, and the mean seconds. Half of the instances have setups.\n")
    names = ("auto", "bb1", "bb2", "gharbi")

    def cell(n_jobs: int, method: str) -> str:
        cases = product((0, 1), seeds(sheet, 5))
        runs = [run(sheet, n_jobs, 100, *case, method=method, time_limit=3) for case in cases]
        return "{}, {:.2g} s".format(*summary(runs))

    sheet.show(("Jobs", *names), ((n, *(cell(n, name) for name in names)) for n in (20, 40)))


def scale(sheet: Sheet) -> None:
    def row(n_jobs: int, longest: int, count: int) -> tuple[object, ...]:
        options = {"time_limit": 10, "memory_limit": 2 * 10**9}
        cases = product((0, 1), seeds(sheet, count))
        runs = [run(sheet, n_jobs, longest, *case, **options) for case in cases]
        return n_jobs, longest, *summary(runs), f"{max(taken['gap'] for taken in runs):.3%}"

    header = ("Jobs", "Longest time", "Proved", "Mean s", "Worst s", "Worst gap")
    sheet.show(header, starmap(row, [(30, 10**6, 10), (10_000, 100, 1)]))


TABLES = {table.__name__: table for table in (record, threads, methods, scale)}
