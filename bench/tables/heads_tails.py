"""Haouari and Gharbi's Tables 3 to 6 on redrawn instances, and what the solver proves."""

import time
from collections.abc import Iterator
from functools import partial
from itertools import product

import numpy as np

import bnb
from bench.sheet import Measurement, Sheet, summary
from bnb.problems.heads_tails import long_and_short, wide

TIME_LIMIT = 10
JOBS, MACHINES, PERCENTS_LONG = (20, 40, 60, 80, 100), (2, 3, 5, 7, 9), (0, 20, 40, 60, 80, 100)
PAPER = {  # by table: how often, in percent, each bound was the best of all
    3: {
        "LB0": 6.93,
        "LB1": 45.93,
        "LB2": 53.00,
        "LB3": 57.73,
        "PLB": 60.13,
        "JPPB": 60.13,
        "LB4": 55.60,
    },
    4: {"JLB1": 46.46, "JLB3": 61.86, "JLB4": 63.60},
    5: {"MLB1": 52.13, "MLB2": 61.00, "MLB3": 65.73, "MLB4": 63.53},
    6: {"JMLB1": 82.86, "JMLB2": 95.66, "JMLB3": 70.33, "JMLB4": 71.80},
}


def testbed(quick: bool) -> Iterator[tuple[str, int, bnb.HeadsTails]]:
    """The paper's 1,500 instances, or 150: a key, the percentage of long jobs, and the instance."""
    classes = enumerate(product(JOBS, MACHINES, PERCENTS_LONG))
    for (index, (n_jobs, machines, percent)), draw in product(classes, range(1 if quick else 10)):
        instance = long_and_short(n_jobs, machines, percent, seed=10 * index + draw)
        yield f"n{n_jobs}-m{machines}-t{percent}-s{draw}", percent, instance


def _all_bounds(instance: bnb.HeadsTails) -> Measurement:
    values, times = {}, {}
    for name in (name for table in PAPER.values() for name in table):
        start = time.perf_counter()
        values |= bnb.lower_bounds(instance, [name])
        times[name] = time.perf_counter() - start
    return {"values": values, "times": times}


def bounds(sheet: Sheet) -> None:
    _all_bounds(long_and_short(20, 2))  # keeps imports out of the times
    runs, optima = [], []
    for key, _, instance in testbed(sheet.quick):
        runs.append(sheet.measure(f"{key} bounds", partial(_all_bounds, instance)))
        optima.append(sheet.solve(key, instance, time_limit=TIME_LIMIT)["objective"])
    best = np.array([max(run["values"].values()) for run in runs])
    if (best > optima).any():
        raise AssertionError("a bound exceeds a schedule's makespan")
    rows = []
    for table, published in PAPER.items():
        for name, paper in published.items():
            values = np.array([run["values"][name] for run in runs])
            ours, tight = 100 * np.mean(values == best), 100 * np.mean(values == optima)
            seconds = sum(run["times"][name] for run in runs)
            shares = f"{ours:.1f}", f"{paper:.1f}", f"{ours - paper:+.1f}", f"{tight:.1f}"
            rows.append([table, name, *shares, seconds])
    print(f"{len(runs)} instances. Some bound is optimal on {np.mean(best == optima):.1%}.\n")
    sheet.show(["Table", "Bound", "Best %", "Paper", "Difference", "Optimal %", "Total s"], rows)


def _show_classes(sheet: Sheet, heading: str, classes: dict[str, list[Measurement]]) -> None:
    classes["All"] = [run for runs in classes.values() for run in runs]
    sheet.show(
        [heading, "Proved", "Mean s", "Worst s", "Worst gap %"],
        (
            [name, *summary(runs), 100 * max(run["gap"] for run in runs)]
            for name, runs in classes.items()
        ),
    )


def proved(sheet: Sheet) -> None:
    classes: dict[str, list[Measurement]] = {}
    for key, percent, instance in testbed(sheet.quick):
        run = sheet.solve(key, instance, time_limit=TIME_LIMIT)
        classes.setdefault(f"{percent}%", []).append(run)
    _show_classes(sheet, "Long jobs", classes)


def _wide_runs(
    sheet: Sheet, n_jobs: int, machines: int, longest: int, spreads: tuple[float, ...]
) -> list[Measurement]:
    return [
        sheet.solve(
            f"wide-n{n_jobs}-m{machines}-k{spread}-p{longest}-s{seed}",
            wide(n_jobs, machines, spread, longest, seed),
            time_limit=TIME_LIMIT,
        )
        for spread, seed in product(spreads, range(1 if sheet.quick else 5))
    ]


def other_kinds(sheet: Sheet) -> None:
    """Wide heads and tails; none at all; and one machine."""
    spreads = (0.2, 0.5, 0.8)
    sizes = [(50, 5, 10, spreads), (200, 10, 10, spreads), (50, 10, 100, spreads)]
    sizes += [(100, 4, 100, spreads), (25, 5, 10_000, spreads)]
    sizes += [(50, 10, 10_000, (0,)), (100, 25, 10_000, (0,)), (1000, 25, 10_000, (0,))]
    sizes += [(50, 1, 100, spreads), (1000, 1, 100, spreads), (100_000, 1, 100, spreads)]
    name = "{} jobs, {} machines, times to {}, spreads {}".format
    _show_classes(sheet, "Class", {name(*size): _wide_runs(sheet, *size) for size in sizes})


def large(sheet: Sheet) -> None:
    print(f"2,000 jobs on 100 machines, {TIME_LIMIT} s.\n")
    classes = {
        f"{percent}% long": [
            sheet.solve(
                f"n2000-m100-t{percent}-s{seed}",
                long_and_short(2000, 100, percent, seed),
                time_limit=TIME_LIMIT,
            )
            for seed in range(1 if sheet.quick else 5)
        ]
        for percent in PERCENTS_LONG
    }
    for longest in (10, 100):
        classes[f"Wide, times to {longest}"] = _wide_runs(
            sheet, 2000, 100, longest, (0.2, 0.5, 0.8)
        )
    _show_classes(sheet, "Class", classes)


TABLES = {"bounds": bounds, "proved": proved, "other_kinds": other_kinds, "large": large}
