"""What the peers of all four problems share: CP-SAT on one thread, and a check of the answers.

OR-Tools carries its own HiGHS, which can clash with `highspy` in one process. SciPy's does not.
"""

import math
import time

from ortools.sat.python import cp_model

from bench.sheet import Measurement, summary

PAIRED_HEADER = "Proved", "Mean s", "CP-SAT proved", "Mean s", "Matched our cost"


def solve(model: cp_model.CpModel, time_limit: float) -> Measurement:
    """Minimise an integer objective. The keys are those of `Sheet.solve`; building is not timed."""
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.max_time_in_seconds = time_limit
    start = time.perf_counter()
    status = solver.solve(model)
    seconds = time.perf_counter() - start
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE, cp_model.UNKNOWN):
        raise RuntimeError(f"CP-SAT says {solver.status_name(status)}: the model is wrong")
    found = status != cp_model.UNKNOWN
    return {
        "proved": status == cp_model.OPTIMAL,
        "objective": round(solver.objective_value) if found else None,
        "lower_bound": math.floor(solver.best_objective_bound) if found else 0,
        "seconds": seconds,
    }


def paired_cells(pairs: list[tuple[Measurement, Measurement]]) -> list[object]:
    """Those of PAIRED_HEADER, from our run and CP-SAT's on each instance."""
    for pair in pairs:
        check_agreement(*pair)
    ours, peers = map(summary, zip(*pairs, strict=True))
    matched = sum(one["objective"] == other["objective"] for one, other in pairs)
    return [*ours[:2], *peers[:2], f"{matched}/{len(pairs)}"]


def check_agreement(*runs: Measurement) -> None:
    """Raise if, on one instance, any solver's bound is above another's schedule.

    So proved optima must be equal.
    """
    highest = max(runs, key=lambda run: run["lower_bound"])
    for run in runs:
        if run["objective"] is not None and run["objective"] < highest["lower_bound"]:
            raise AssertionError(f"the solvers contradict each other: {highest} and {run}")
