"""Each named bound's gap and time, on instances drawn as by Gharbi et al. (2013)."""

from itertools import product
from statistics import mean

import bnb
from bench.sheet import Measurement, Sheet
from bnb.problems.flowshop import uniform

SIZES = (10, 50, 100, 500)
SETUP_FACTORS = (0.25, 0.5, 0.75, 1)
SEEDS = 3
SCHEDULE_SECONDS = 2


def gaps(sheet: Sheet) -> None:
    print(f"Mean % below the best schedule that `solve` finds in {SCHEDULE_SECONDS} s.\n")
    names = list(bnb.lower_bounds(uniform(5, setup_factor=1)))  # also keeps imports out of times
    cases = list(product(SETUP_FACTORS, range(1 if sheet.quick else SEEDS)))

    def row(name: str) -> list[object]:
        sizes = [[_measure(sheet, name, n_jobs, *case) for case in cases] for n_jobs in SIZES]
        below = (mean(100 - 100 * bound["value"] / best for bound, best in runs) for runs in sizes)
        return [name, *below, mean(1000 * bound["seconds"] for bound, _ in sizes[-1])]

    header = ["Bound", *(f"{n_jobs} jobs" for n_jobs in SIZES), f"ms at {SIZES[-1]} jobs"]
    sheet.show(header, map(row, names))


def _measure(
    sheet: Sheet, name: str, n_jobs: int, setup_factor: float, seed: int
) -> tuple[Measurement, int]:
    """One bound on one instance, and the cost of the best schedule found."""
    key = f"n{n_jobs}-k{setup_factor}-s{seed}"
    instance = uniform(n_jobs, setup_factor=setup_factor, seed=seed)
    best = sheet.solve(key, instance, time_limit=SCHEDULE_SECONDS)["objective"]
    bound = sheet.measure(
        f"{key} {name}", lambda: {"value": bnb.lower_bounds(instance, [name])[name]}
    )
    if bound["value"] > best:
        raise AssertionError(f"{bound} is above a schedule that costs {best}")
    return bound, best


TABLES = {"gaps": gaps}
