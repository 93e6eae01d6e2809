"""Runs a model on CP-SAT, HiGHS or DIDPPy. Building the model is not timed.

OR-Tools carries its own HiGHS, which can clash with `highspy` in one process. SciPy's does not.
"""

import math
import multiprocessing
import time
import warnings
from collections.abc import Callable
from typing import Any

import didppy
import numpy as np
from ortools.sat.python import cp_model
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import csr_array

from bench.peers import dynamic, intervals, linear
from bench.peers.shop import DoesNotApply, Shop
from bench.sheet import Measurement

TOLERANCE = 1e-6  # HiGHS's own, relative
_searches: list[Any] = []  # DIDPPy's cannot be pickled, so forked processes find them here


def on_cpsat(model: cp_model.CpModel, shop: Shop, limit: float, threads: int) -> Measurement:
    solver = cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.max_time_in_seconds = threads, limit
    seconds, status = _timed(lambda: solver.solve(model))
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE, cp_model.UNKNOWN):
        raise RuntimeError(f"CP-SAT says {solver.status_name(status)}: the model is wrong")
    found = status != cp_model.UNKNOWN
    return {
        "proved": status == cp_model.OPTIMAL,
        "objective": round(solver.objective_value) if found else None,
        "lower_bound": round(solver.best_objective_bound) if found else 0,
        "seconds": seconds,
    }


def on_highs(model: cp_model.CpModel, shop: Shop, limit: float, threads: int) -> Measurement:
    """A process's first use of HiGHS fixes its number of threads."""
    proto = model.proto
    lower, upper = np.array([list(variable.domain) for variable in proto.variables], float).T
    costs = np.zeros(len(lower))
    costs[list(proto.objective.vars)] = list(proto.objective.coeffs)
    rows = [constraint.linear for constraint in proto.constraints]
    columns, factors = [list(row.vars) for row in rows], [list(row.coeffs) for row in rows]
    starts = np.cumsum([0, *map(len, columns)])
    entries = np.concatenate(factors).astype(float), np.concatenate(columns).astype(int), starts
    limits = np.array([list(row.domain) for row in rows], float).T
    limits[abs(limits) > 2**60] *= np.inf
    rules = LinearConstraint(csr_array(entries, (len(rows), len(lower))), *limits)

    warnings.filterwarnings("ignore", "Unrecognized options")  # SciPy passes them on
    # Costs are whole, so a gap below 1 is a proof.
    options = {"time_limit": limit, "threads": threads, "mip_rel_gap": 0, "mip_abs_gap": 0.99}
    problem = {"integrality": upper <= 1, "bounds": Bounds(lower, upper), "constraints": rules}
    seconds, result = _timed(lambda: milp(costs, **problem, options=options))
    if result.status not in (0, 1):
        raise RuntimeError(f"HiGHS says: {result.message}")
    if result.x is None:
        return {"proved": False, "objective": None, "lower_bound": 0, "seconds": seconds}
    cost = result.fun + proto.objective.offset
    bound = max(result.mip_dual_bound + proto.objective.offset, 0)
    return {
        "proved": bool(result.success),
        "objective": math.floor(cost * (1 + TOLERANCE) + 0.01),
        "lower_bound": math.ceil(bound * (1 - TOLERANCE) - 0.01),
        "seconds": seconds,
    }


def on_didppy(model: didppy.Model, shop: Shop, limit: float, threads: int) -> Measurement:
    """CAASDy proves soonest, but has one thread and no schedule until then. CABS runs beside it."""
    operator = didppy.FOperator.Max if shop.delivery or shop.delay else didppy.FOperator.Plus
    options = {"f_operator": operator, "time_limit": limit, "quiet": True}
    _searches[:] = (
        didppy.CAASDy(model, **options),
        didppy.CABS(model, threads=max(threads - 1, 1), **options),
    )
    runs = []
    with multiprocessing.get_context("fork").Pool(len(_searches)) as processes:
        for run in processes.imap_unordered(_search, range(len(_searches))):
            if run["proved"]:
                return run
            runs.append(run)
    best = min(runs, key=lambda run: math.inf if run["objective"] is None else run["objective"])
    return best | {"lower_bound": max(run["lower_bound"] for run in runs)}


def _search(index: int) -> Measurement:
    seconds, found = _timed(_searches[index].search)
    if found.is_infeasible:
        raise RuntimeError("DIDPPy says infeasible: the model is wrong")
    return {
        "proved": found.is_optimal,
        "objective": found.cost,
        "lower_bound": found.cost if found.is_optimal else found.best_bound or 0,
        "seconds": seconds,
    }


def _timed(call: Callable[[], Any]) -> tuple[float, Any]:
    start = time.perf_counter()
    result = call()
    return time.perf_counter() - start, result


STRONG = linear.positions, linear.ranks, linear.times, linear.places, linear.loads
PEERS = {
    "CP-SAT": (
        on_cpsat,
        (intervals.two_stages, intervals.one_resource, intervals.each_machine, *STRONG),
    ),
    "HiGHS": (on_highs, (*STRONG, linear.arcs_and_times, linear.arcs, linear.pairs)),
    "DIDPPy": (
        on_didppy,
        (
            dynamic.lags,
            dynamic.slots,
            dynamic.from_the_end,
            dynamic.longest_first,
            dynamic.first_free,
            dynamic.any_machine,
        ),
    ),
}


def run(peer: str, model: Callable, shop: Shop, limit: float, threads: int) -> Measurement:
    """The keys are those of `Sheet.solve`, and "applies"."""
    try:
        built = model(shop)
    except DoesNotApply:
        return {"applies": False}
    return {"applies": True, **PEERS[peer][0](built, shop, limit, threads)}
