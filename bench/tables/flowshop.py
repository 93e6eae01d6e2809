"""The flowshop on instances drawn like those of Detienne et al. (2016) and Gharbi et al. (2013)."""

from collections import Counter
from itertools import product
from typing import Any

from bench.sheet import Measurement, Sheet, summary
from bnb.problems.flowshop import uniform


def runs(
    sheet: Sheet, n_jobs: int, longest: int, setups: float, count: int, **options: Any
) -> list[Measurement]:
    seeds = range(100, 100 + (min(count, 2) if sheet.quick else count))
    return [
        sheet.solve(
            f"n{n_jobs}-p{longest}-k{setups}-{seed}",
            uniform(n_jobs, longest, setups, seed),
            **options,
        )
        for seed in seeds
    ]


def record(sheet: Sheet) -> None:
    """Two threads and 12 GB, up to the sizes where the papers stop and beyond."""
    options = {"threads": 2, "time_limit": 600, "memory_limit": 12 * 10**9}
    classes = [*product((60, 100, 140), (0, 1)), (170, 1), (200, 0)]
    sheet.show(
        ("Jobs", "Setup factor", "Proved", "Mean s", "Worst s"),
        ((n, k, *summary(runs(sheet, n, 100, k, 10, **options))) for n, k in classes),
    )


def threads(sheet: Sheet) -> None:
    def row(setups: int) -> tuple[object, ...]:
        options = {"time_limit": 600, "memory_limit": 12 * 10**9}
        for count in range(1, 11):  # by turns, so that a slow spell falls on both alike
            one, two = (runs(sheet, 140, 100, setups, count, threads=n, **options) for n in (1, 2))
        phases = sum((Counter(run["phases"]) for run in one), Counter[str]())
        shares = (f"{name} {time / phases.total():.0%}" for name, time in phases.most_common(4))
        alone, paired = summary(one)[1], summary(two)[1]
        return setups, alone, paired, alone / paired, ", ".join(shares)

    header = ("Setup factor", "One thread s", "Two threads s", "Ratio", "Largest phases")
    sheet.show(header, map(row, (0, 1)))


def methods(sheet: Sheet) -> None:
    names = ("auto", "bb1", "bb2", "gharbi")

    def cell(n_jobs: int, method: str) -> str:
        taken = [
            run
            for k in (0, 1)
            for run in runs(sheet, n_jobs, 100, k, 2, method=method, time_limit=5)
        ]
        return "{}, {:.3g} s".format(*summary(taken))

    sheet.show(("Jobs", *names), ((n, *(cell(n, name) for name in names)) for n in (20, 40, 60)))


def scale(sheet: Sheet) -> None:
    def row(n_jobs: int, longest: int, count: int) -> tuple[object, ...]:
        options = {"time_limit": 10, "memory_limit": 2 * 10**9}
        taken = [run for k in (0, 1) for run in runs(sheet, n_jobs, longest, k, count, **options)]
        return n_jobs, longest, *summary(taken), f"{max(run['gap'] for run in taken):.3%}"

    header = ("Jobs", "Longest time", "Proved", "Mean s", "Worst s", "Worst gap")
    sheet.show(header, (row(*case) for case in ((30, 10**6, 10), (1000, 100, 1), (10_000, 100, 1))))


TABLES = {table.__name__: table for table in (record, threads, methods, scale)}
