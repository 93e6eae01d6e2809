"""A routing model of parallel machines with setups on CP-SAT, beside both of our methods."""

from itertools import permutations

from ortools.sat.python import cp_model

import bnb
from bench import cpsat
from bench.sheet import Measurement, Sheet, summary
from bench.tables.parallel_setups import MACHINES, drawn, warm_up
from bnb.problems.parallel_setups import SETUP_SHARES, SPREADS

N_JOBS = 15
TIME_LIMIT = 10


def on_cpsat(instance: bnb.ParallelSetups) -> Measurement:
    """Machines need no numbers: they are one resource and, with setups, tours from a depot."""
    data, jobs, model = instance.to_dict(), range(instance.n_jobs), cp_model.CpModel()
    length, setup = data["processing"], data.get("setup")
    longest_setups = sum(map(max, zip(*setup, strict=True))) if setup else 0
    horizon = max(data["release"]) + sum(length) + longest_setups
    start = [model.new_int_var(release, horizon, "") for release in data["release"]]
    if setup:
        opens = [model.new_bool_var("") for _ in jobs]
        arcs = [(0, job + 1, opens[job]) for job in jobs]
        arcs += [(job + 1, 0, model.new_bool_var("")) for job in jobs]
        for job, following in permutations(jobs, 2):
            chosen, ready = model.new_bool_var(""), start[job] + length[job] + setup[job][following]
            model.add(start[following] >= ready).only_enforce_if(chosen)
            arcs.append((job + 1, following + 1, chosen))
        model.add_multiple_circuit(arcs)
        model.add(sum(opens) <= instance.machines)
    # With tours this is redundant, but it gives the solver its cuts for completion times.
    intervals = [model.new_fixed_size_interval_var(start[job], length[job], "") for job in jobs]
    model.add_cumulative(intervals, [1] * instance.n_jobs, instance.machines)
    costs = [start[job] + length[job] for job in jobs]
    for job, due in enumerate(data.get("due", ())):
        end, costs[job] = costs[job], model.new_int_var(0, horizon, "")
        model.add_max_equality(costs[job], [0, end - due])
    model.minimize(cp_model.LinearExpr.weighted_sum(costs, data.get("weight", [1] * len(jobs))))
    return cpsat.solve(model, TIME_LIMIT)


def _compare(sheet: Sheet, name: str, instance: bnb.ParallelSetups) -> dict[str, Measurement]:
    runs = {
        method: sheet.solve(name, instance, method=method, time_limit=TIME_LIMIT)
        for method in ("auto", "nessah")
    }
    runs["CP-SAT"] = sheet.measure(f"{name} cp-sat", lambda: on_cpsat(instance))
    cpsat.check_agreement(*runs.values())
    return runs


def peers(sheet: Sheet) -> None:
    print(f"{N_JOBS} jobs, one thread. A solver that is stopped counts its {TIME_LIMIT} s.\n")
    warm_up()
    groups = {
        str(spread): [
            _compare(sheet, *named)
            for machines in MACHINES[: 1 if sheet.quick else None]
            for named in drawn(N_JOBS, machines, (spread,), SETUP_SHARES[-1:])
        ]
        for spread in SPREADS
    }
    groups["All"] = [runs for group in groups.values() for runs in group]
    rows = []
    for spread, group in groups.items():
        ours = summary([runs["auto"] for runs in group])[1]
        for solver in group[0]:
            proved, mean, worst = summary([runs[solver] for runs in group])
            rows.append([spread, solver, proved, mean, worst, mean / ours])
    sheet.show(["Spread", "Solver", "Proved", "Mean s", "Worst s", "Mean / auto's"], rows)


TABLES = {"peers": peers}
