"""The positional MILP of Gharbi et al. (2013) on HiGHS and on CP-SAT, beside our solver."""

import math
import multiprocessing
import time
import warnings

import numpy as np
from ortools.sat.python import cp_model
from scipy.optimize import Bounds, LinearConstraint, milp

import bnb
from bench import cpsat
from bench.sheet import Measurement, Sheet, summary
from bnb.problems.flowshop import uniform

N_JOBS = 20
TIME_LIMIT = 20
SETUP_FACTORS = (0, 1)
SEEDS = 5


def positional_model(instance: bnb.Flowshop) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The costs, the rows that are at most 0, and the rows that equal 1.

    The variables say whether each job takes each position; then come each machine's ends.
    """
    same, ones = np.eye(instance.n_jobs, dtype=int), np.ones(instance.n_jobs, int)
    step, none = np.eye(instance.n_jobs, k=-1, dtype=int) - same, 0 * same
    timing = np.block(
        [
            [np.kron(instance.s1 + instance.p1, same), step, none],
            [np.kron(instance.s2 + instance.p2, same), none, step],
            [np.kron(instance.p2, same), same, -same],
        ]
    )
    once = np.block([[np.kron(same, ones), none, none], [np.kron(ones, same), none, none]])
    return np.r_[np.zeros(same.size + len(same), int), ones], timing, once


def on_highs(instance: bnb.Flowshop) -> Measurement:
    # A process's first use of HiGHS fixes its number of threads, so each solve gets a new one.
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        return pool.apply(_solve_on_highs, (instance,))


def _solve_on_highs(instance: bnb.Flowshop) -> Measurement:
    costs, timing, once = positional_model(instance)
    is_choice = np.arange(len(costs)) < instance.n_jobs**2
    warnings.filterwarnings("ignore", "Unrecognized options")  # SciPy passes `threads` on
    start = time.perf_counter()
    result = milp(
        costs,
        integrality=is_choice,
        bounds=Bounds(0, np.where(is_choice, 1, np.inf)),
        constraints=[LinearConstraint(timing, ub=0), LinearConstraint(once, 1, 1)],
        options={"time_limit": TIME_LIMIT, "mip_rel_gap": 0, "threads": 1},
    )
    seconds = time.perf_counter() - start
    if result.status not in (0, 1):
        raise RuntimeError(result.message)
    found = result.x is not None
    return {
        "proved": bool(result.success),
        "objective": round(result.fun) if found else None,
        "lower_bound": math.ceil(result.mip_dual_bound - 0.01) if found else 0,
        "seconds": seconds,
    }


def on_cpsat(instance: bnb.Flowshop) -> Measurement:
    costs, timing, once = positional_model(instance)
    horizon = int((instance.s1 + instance.p1 + instance.s2 + instance.p2).sum())
    model = cp_model.CpModel()
    variables = [model.new_bool_var("") for _ in range(instance.n_jobs**2)]
    variables += [model.new_int_var(0, horizon, "") for _ in range(2 * instance.n_jobs)]
    for row in timing.tolist():
        model.add(cp_model.LinearExpr.weighted_sum(variables, row) <= 0)
    for row in once:
        model.add_exactly_one(variables[index] for index in np.flatnonzero(row))
    model.minimize(cp_model.LinearExpr.weighted_sum(variables, costs.tolist()))
    return cpsat.solve(model, TIME_LIMIT)


def _compare(sheet: Sheet, setup_factor: float, seed: int) -> dict[str, Measurement]:
    key = f"n{N_JOBS}-k{setup_factor}-s{seed}"
    instance = uniform(N_JOBS, setup_factor=setup_factor, seed=seed)
    runs = {
        "bnb": sheet.solve(key, instance, time_limit=TIME_LIMIT),
        "HiGHS": sheet.measure(f"{key} highs", lambda: on_highs(instance)),
        "CP-SAT": sheet.measure(f"{key} cp-sat", lambda: on_cpsat(instance)),
    }
    cpsat.check_agreement(*runs.values())
    return runs


def peers(sheet: Sheet) -> None:
    print(f"{N_JOBS} jobs, one thread. A solver that is stopped counts its {TIME_LIMIT} s.\n")
    bnb.solve(uniform(N_JOBS, seed=SEEDS))  # keeps imports out of the times
    seeds = range(1 if sheet.quick else SEEDS)
    classes = {
        f"K = {factor}": [_compare(sheet, factor, seed) for seed in seeds]
        for factor in SETUP_FACTORS
    }
    classes["All"] = [runs for group in classes.values() for runs in group]
    rows = []
    for name, group in classes.items():
        ours = sum(runs["bnb"]["seconds"] for runs in group)
        for solver in group[0]:
            proved, mean, worst = summary([runs[solver] for runs in group])
            total = mean * len(group)
            rows.append([name, solver, proved, total, worst, total / ours])
    sheet.show(["Setups", "Solver", "Proved", "Total s", "Worst s", "Total / ours"], rows)


TABLES = {"peers": peers}
