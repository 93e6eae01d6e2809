"""Weights and due dates: the classic classes, and large instances."""

from itertools import product

import bnb
from bench.sheet import Sheet, summary
from bnb.problems.parallel_setups import with_due_dates

TIME_LIMIT = 10
FACTORS = (0.2, 0.4, 0.6, 0.8, 1.0)
SHOPS = {  # machines, spread of the releases, and longest setup
    "One machine": (1, 0, 0),
    "Three machines, releases": (3, 0.5, 0),
    "Three machines, releases, setups": (3, 0.5, 25),
}


def _drawn(n_jobs: int, shop: str, factor: float, due_range: float) -> tuple[str, bnb.Instance]:
    machines, spread, setup = SHOPS[shop]
    seed = round(50 * factor + 5 * due_range)
    instance = with_due_dates(n_jobs, machines, factor, due_range, 10, spread, setup, seed)
    return f"{shop} n{n_jobs} {factor} {due_range}", instance


def classes(sheet: Sheet) -> None:
    print(f"Each tardiness factor by each range of due dates, limited to {TIME_LIMIT} s.\n")

    def row(shop: str, n_jobs: int) -> list[object]:
        pairs = product(FACTORS, FACTORS[2:3] if sheet.quick else FACTORS)
        runs = [sheet.solve(*_drawn(n_jobs, shop, *pair), time_limit=TIME_LIMIT) for pair in pairs]
        return [shop, n_jobs, *summary(runs)]

    one, *several = SHOPS
    cases = [(one, 40), (one, 100), (one, 200), *product(several, [40])]
    sheet.show(["Shop", "Jobs", "Proved", "Mean s", "Worst s"], (row(*case) for case in cases))


def large(sheet: Sheet) -> None:
    print(f"The gap after {TIME_LIMIT} s, at a tardiness factor and a range of 0.6.\n")
    sizes = (1000,) if sheet.quick else (300, 3000)

    def row(shop: str) -> list[object]:
        runs = (sheet.solve(*_drawn(size, shop, 0.6, 0.6), time_limit=TIME_LIMIT) for size in sizes)
        return [shop, *(f"{run['gap']:.2%}" for run in runs)]

    sheet.show(["Shop", *(f"{size:,} jobs" for size in sizes)], map(row, SHOPS))


TABLES = {"classes": classes, "large": large}
