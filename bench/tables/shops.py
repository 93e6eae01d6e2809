"""Instances shaped like a shop's, and large ones."""

from statistics import median

import bnb
from bench.families import FLOWSHOP, HEADS_TAILS, PARALLEL_SETUPS, UNIT_DELAY, draw
from bench.sheet import Sheet, summary
from bnb.problems import flowshop, parallel_setups

SIZES = ((PARALLEL_SETUPS, 60), (FLOWSHOP, 70), (HEADS_TAILS, 90), (UNIT_DELAY, 2000))


def families(sheet: Sheet) -> None:
    print("Each family, limited to 10 s.\n")

    def row(family: str, n_jobs: int) -> list[object]:
        runs = [
            sheet.solve(f"{family} n{n_jobs} s{seed}", draw(family, n_jobs, seed), time_limit=10)
            for seed in range(2 if sheet.quick else 5)
        ]
        seconds, gap = median(run["seconds"] for run in runs), max(run["gap"] for run in runs)
        return [family, n_jobs, summary(runs)[0], seconds, f"{gap:.3%}" if gap else ""]

    rows = (row(family, n_jobs) for group, n_jobs in SIZES for family in group)
    sheet.show(["Family", "Jobs", "Proved", "Median s", "Worst gap"], rows)


def large(sheet: Sheet) -> None:
    print("The gap that is left, read off one run of each instance.\n")
    times = (2, 10) if sheet.quick else (2, 10, 30)
    kinds = {
        "Flowshop": lambda n_jobs: flowshop.uniform(n_jobs),
        "Flowshop with setups": lambda n_jobs: flowshop.uniform(n_jobs, setup_factor=1),
        "Parallel setups": lambda n_jobs: parallel_setups.uniform(n_jobs, 10, spread=0.6),
    }

    def gaps(instance: bnb.Instance) -> dict[str, object]:
        history = bnb.solve(instance, time_limit=times[-1]).stats.history
        ends = ([row for row in history if row[0] <= limit][-1] for limit in times)
        return {"gaps": [1 - bound / cost for _, cost, bound in ends]}

    def row(kind: str, n_jobs: int) -> list[object]:
        taken = sheet.measure(f"{kind} n{n_jobs} {times}", lambda: gaps(kinds[kind](n_jobs)))
        return [kind, n_jobs, *(f"{gap:.3%}" for gap in taken["gaps"])]

    rows = (row(kind, n_jobs) for kind in kinds for n_jobs in (300, 1000, 2000))
    sheet.show(["Problem", "Jobs", *(f"{limit} s" for limit in times)], rows)


TABLES = {"families": families, "large": large}
