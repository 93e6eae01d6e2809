"""Each named bound's gap and time, on instances drawn as by Gharbi et al. (2013)."""

from collections.abc import Callable
from statistics import mean

import bnb
from bench.sheet import Measurement, Sheet
from bnb.problems.flowshop import uniform

SIZES = (10, 15, 20, 25, 30, 35, 50, 70, 100, 200, 300, 500)
QUICK_SIZES = (10, 50, 100, 500)
SETUP_FACTORS = (0.25, 0.5, 0.75, 1)
SEEDS = 3
SCHEDULE_SECONDS = 2


def gaps(sheet: Sheet) -> None:
    print(f"Mean % below the best schedule that `solve` finds in {SCHEDULE_SECONDS} s.\n")
    _show(sheet, lambda bound, best: 100 * (best - bound["value"]) / best)


def times(sheet: Sheet) -> None:
    print("Mean milliseconds.\n")
    _show(sheet, lambda bound, best: 1000 * bound["seconds"])


def _show(sheet: Sheet, figure: Callable[[Measurement, int], float]) -> None:
    sizes = QUICK_SIZES if sheet.quick else SIZES
    names = list(bnb.lower_bounds(uniform(5, setup_factor=1)))  # also keeps imports out of times

    def cell(name: str, n_jobs: int) -> float:
        return mean(
            figure(*_measure(sheet, name, n_jobs, setup_factor, seed))
            for setup_factor in SETUP_FACTORS
            for seed in range(1 if sheet.quick else SEEDS)
        )

    sheet.show(
        ["Bound", *(f"{n_jobs} jobs" for n_jobs in sizes)],
        ([name, *(cell(name, n_jobs) for n_jobs in sizes)] for name in names),
    )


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


TABLES = {"gaps": gaps, "times": times}
