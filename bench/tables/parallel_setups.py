"""Parallel machines with setups, on instances drawn as by Nessah, Chu and Yalaoui (2007)."""

from collections.abc import Iterator
from itertools import product, starmap
from statistics import mean

import bnb
from bench.sheet import Measurement, Sheet, summary
from bnb.problems.parallel_setups import SETUP_SHARES, SPREADS, uniform

MACHINES = (2, 3, 5)


def drawn(
    n_jobs: int,
    machines: int,
    spreads: tuple[float, ...] = SPREADS,
    shares: tuple[tuple[float, float], ...] = SETUP_SHARES,
    seeds: int = 1,
) -> Iterator[tuple[str, bnb.ParallelSetups]]:
    """Named instances of each class. No two have the same seed, and so the same lengths."""
    for spread, share, count in product(spreads, shares, range(seeds)):
        seed = (
            1000 * count + 100 * machines + 10 * SPREADS.index(spread) + SETUP_SHARES.index(share)
        )
        name = f"n{n_jobs}-m{machines}-a{spread}-{share[0]}-{share[1]}-s{seed}"
        yield name, uniform(n_jobs, machines, spread, *share, seed=seed)


def warm_up() -> None:
    """Keep imports out of the times."""
    bnb.solve(uniform(20, 2, spread=0.6))


def classes(sheet: Sheet) -> None:
    print("The paper's 25 classes at 40 jobs: mean seconds, and the share proved in 60 s.\n")
    warm_up()

    def row(machines: int, spread: float) -> list[object]:
        groups = [
            [
                sheet.solve(name, instance, time_limit=60)
                for name, instance in drawn(
                    40, machines, (spread,), (share,), 1 if sheet.quick else 3
                )
            ]
            for share in SETUP_SHARES
        ]
        proved, _, worst = summary([run for group in groups for run in group])
        return [machines, spread, *(summary(group)[1] for group in groups), proved, worst]

    shares = (f"Setups {low}-{high}" for low, high in SETUP_SHARES)
    rows = (row(machines, spread) for machines, spread in product(MACHINES, SPREADS))
    sheet.show(["Machines", "Spread", *shares, "Proved", "Worst s"], rows)


def methods(sheet: Sheet) -> None:
    print("Both methods for 2 s, on the widest setups. The gap is the mean that is left.\n")
    warm_up()

    def row(n_jobs: int, method: str) -> list[object]:
        runs = [
            sheet.solve(name, instance, method=method, time_limit=2)
            for machines in MACHINES[: 1 if sheet.quick else None]
            for name, instance in drawn(n_jobs, machines, shares=SETUP_SHARES[-1:])
        ]
        return [n_jobs, method, *summary(runs), _gap(runs)]

    rows = (row(*case) for case in product((15, 25), ("auto", "nessah")))
    sheet.show(["Jobs", "Method", "Proved", "Mean s", "Worst s", "Gap %"], rows)


def sizes(sheet: Sheet) -> None:
    print("Up to 60 s on two threads, for 3 machines with the widest setups.\n")
    warm_up()

    def row(spread: float, n_jobs: int) -> list[object]:
        instances = drawn(n_jobs, 3, (spread,), SETUP_SHARES[-1:], 1 if sheet.quick else 2)
        runs = [sheet.solve(*named, time_limit=60, threads=2) for named in instances]
        return [spread, n_jobs, *summary(runs), _gap(runs)]

    cases = [*product([0.6], (100, 120, 140)), *product([1.5], (140, 200))]
    sheet.show(["Spread", "Jobs", "Proved", "Mean s", "Worst s", "Gap %"], starmap(row, cases))


def threads(sheet: Sheet) -> None:
    print("Total seconds to prove 60 jobs, with the widest setups and spreads up to 1.5.\n")
    warm_up()
    rows: list[list[object]] = []
    totals = [0.0, 0.0]
    for machines in MACHINES:
        seconds = [0.0, 0.0]
        for name, instance in drawn(
            60, machines, SPREADS[:3], SETUP_SHARES[-1:], 3 - 2 * sheet.quick
        ):
            runs = [sheet.solve(name, instance, threads=count) for count in (1, 2)]
            if runs[0]["objective"] != runs[1]["objective"]:
                raise AssertionError(f"the optima differ: {runs}")
            seconds = [so_far + run["seconds"] for so_far, run in zip(seconds, runs, strict=True)]
        totals = [total + part for total, part in zip(totals, seconds, strict=True)]
        rows.append([machines, *seconds, seconds[0] / seconds[1]])
    rows.append(["All", *totals, totals[0] / totals[1]])
    sheet.show(["Machines", "One thread", "Two threads", "Speed-up"], rows)


def _gap(runs: list[Measurement]) -> float:
    return 100.0 * mean(run["gap"] for run in runs)


TABLES = {"classes": classes, "methods": methods, "sizes": sizes, "threads": threads}
