"""Instances with constraints: proofs for small ones, and first schedules for large ones."""

from functools import partial

import bnb
from bench import shops
from bench.sheet import Measurement, Sheet, summary

TIME_LIMIT = 10
MACHINES = {"flowshop": 2, "heads-tails": 4, "parallel-setups": 3}


def kinds(sheet: Sheet) -> None:
    print(f"Each kind alone, and all at once, twice over, limited to {TIME_LIMIT} s.\n")

    def row(problem: str) -> list[object]:
        every, runs = shops.kinds_of(problem), []
        for seed, drawn in enumerate([every] if sheet.quick else 2 * [*zip(every), every]):
            instance, _ = shops.draw(problem, 50, drawn, seed, MACHINES[problem], slack=150)
            key = f"{problem} n50 {' '.join(drawn)} s{seed}"
            runs.append(sheet.solve(key, instance, time_limit=TIME_LIMIT))
        return [problem, *summary(runs)[:2], f"{max(run['gap'] for run in runs):.2%}"]

    sheet.show(["50 jobs", "Proved", "Mean s", "Worst gap"], map(row, shops.PROBLEMS))


def large(sheet: Sheet) -> None:
    print(f"500 jobs with every kind at once, and 10 parallel machines, for {TIME_LIMIT} s.\n")

    def take(problem: str, seed: int) -> Measurement:
        instance, _ = shops.draw(problem, 500, shops.kinds_of(problem), seed, 10, disorder=0.1)
        result = bnb.solve(instance, time_limit=TIME_LIMIT)
        first = next(seconds for seconds, cost, _ in result.stats.history if cost is not None)
        return {"first": first, "gap": 100 * result.gap}

    def row(problem: str) -> list[object]:
        seeds = range(1 if sheet.quick else 3)
        runs = [sheet.measure(f"large {problem} {s}", partial(take, problem, s)) for s in seeds]
        return [problem, *(max(run[key] for run in runs) for key in ("first", "gap"))]

    sheet.show(["Problem", "First schedule, worst s", "Worst gap %"], map(row, shops.PROBLEMS))


TABLES = {"kinds": kinds, "large": large}
