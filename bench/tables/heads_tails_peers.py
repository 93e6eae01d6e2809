"""Parallel machines with heads and tails on CP-SAT, beside our solver."""

from functools import partial
from itertools import product

from ortools.sat.python import cp_model

import bnb
from bench import cpsat
from bench.sheet import Measurement, Sheet, summary
from bnb.problems.heads_tails import long_and_short, wide

TIME_LIMIT = 10
SIZES = (20, 3), (40, 7), (60, 5), (100, 9)
CLASSES = {
    "20% long": partial(long_and_short, percent_long=20),
    "60% long": partial(long_and_short, percent_long=60),
    "100% long": partial(long_and_short, percent_long=100),
    "Wide": wide,
}


def on_cpsat(instance: bnb.HeadsTails) -> Measurement:
    """One cumulative resource, which has no machine symmetry. It is given LB2 to start from."""
    data = instance.to_dict()
    horizon = max(data["release"]) + sum(data["processing"]) + max(data["delivery"])
    model = cp_model.CpModel()
    makespan = model.new_int_var(bnb.lower_bounds(instance, ["LB2"])["LB2"], horizon, "")
    intervals = []
    for head, length, tail in zip(
        data["release"], data["processing"], data["delivery"], strict=True
    ):
        start = model.new_int_var(head, horizon, "")
        intervals.append(model.new_fixed_size_interval_var(start, length, ""))
        model.add(start + length + tail <= makespan)
    model.add_cumulative(intervals, [1] * len(intervals), instance.machines)
    model.minimize(makespan)
    return cpsat.solve(model, TIME_LIMIT)


def _compare(sheet: Sheet, key: str, instance: bnb.HeadsTails) -> dict[str, Measurement]:
    runs = {
        "bnb": sheet.solve(key, instance, time_limit=TIME_LIMIT),
        "CP-SAT": sheet.measure(f"{key} cp-sat", partial(on_cpsat, instance)),
    }
    cpsat.check_agreement(*runs.values())
    return runs


def peers(sheet: Sheet) -> None:
    print(f"20 to 100 jobs, one thread. A solver that is stopped counts its {TIME_LIMIT} s.\n")
    bnb.solve(long_and_short(20, 3, seed=99))  # keeps imports out of the times
    draws = list(product(SIZES[:2] if sheet.quick else SIZES, range(1 if sheet.quick else 2)))
    classes = {
        name: [
            _compare(
                sheet, f"{name} n{n_jobs}-m{machines}-s{seed}", draw(n_jobs, machines, seed=seed)
            )
            for (n_jobs, machines), seed in draws
        ]
        for name, draw in CLASSES.items()
    }
    classes["All"] = [runs for group in classes.values() for runs in group]
    rows = []
    for (name, group), solver in product(classes.items(), ("bnb", "CP-SAT")):
        matched = sum(runs[solver]["objective"] == runs["bnb"]["lower_bound"] for runs in group)
        proved, mean, worst = summary([runs[solver] for runs in group])
        rows.append([name, solver, proved, matched, mean, worst])
    sheet.show(["Class", "Solver", "Proved", "Optimum found", "Mean s", "Worst s"], rows)


TABLES = {"peers": peers}
