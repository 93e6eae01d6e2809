"""Instances with constraints, beside CP-SAT; and first schedules for large ones."""

from functools import partial
from itertools import permutations, product

from ortools.sat.python import cp_model

import bnb
from bench import cpsat, shops
from bench.sheet import Measurement, Sheet

TIME_LIMIT = 10
MACHINES = {"flowshop": 2, "heads-tails": 4, "parallel-setups": 3}


def on_cpsat(instance: bnb.Instance) -> Measurement:
    data, model = instance.to_dict(), cp_model.CpModel()
    horizon = bnb.solve(instance, gap=0.999).schedule
    horizon = 2 * max(row.end for row in horizon)  # generous, and far below the worst case
    ends = (_flowshop if instance.problem == "flowshop" else _parallel)(model, data, horizon)
    for end, deadline in zip(ends, data.get("deadline", ()), strict=False):
        if deadline is not None:
            model.add(end <= deadline)
    if "delivery" in data:
        last = model.new_int_var(0, 2 * horizon, "")
        model.add_max_equality(last, map(sum, zip(ends, data["delivery"], strict=True)))
        model.minimize(last)
    else:
        model.minimize(sum(ends))
    return cpsat.solve(model, TIME_LIMIT)


def _flowshop(model: cp_model.CpModel, data: dict, horizon: int) -> list:
    """An interval has its setup in it. Orders that differ between the machines gain nothing."""
    jobs, frozen, ends = range(len(data["p1"])), data.get("frozen", []), []
    pairs = data.get("precedence", []) + [
        (job, other)
        for k, job in enumerate(frozen)
        for other in jobs
        if other not in frozen[: k + 1]
    ]
    for machine, free in enumerate(data.get("available", [0, 0])):
        lengths, setups = data[f"p{machine + 1}"], data.get(f"s{machine + 1}", [0] * len(jobs))
        starts = [model.new_int_var(free, horizon, "") for _ in jobs]
        sizes = list(map(sum, zip(lengths, setups, strict=True)))
        model.add_no_overlap(
            map(partial(model.new_fixed_size_interval_var, name=""), starts, sizes)
        )
        for job, arrival in enumerate(ends):
            model.add(starts[job] + setups[job] >= arrival)
        ends = [starts[job] + sizes[job] for job in jobs]
        for before, after in pairs:
            model.add(starts[after] >= ends[before])
    return ends


def _parallel(model: cp_model.CpModel, data: dict, horizon: int) -> list:
    """An optional interval on each machine and, with setups, a circuit for each."""
    lengths, machines = data["processing"], range(data["machines"])
    jobs = range(len(lengths))
    starts = [model.new_int_var(release, horizon, "") for release in data["release"]]
    ends = [starts[job] + lengths[job] for job in jobs]
    runs = [[model.new_bool_var("") for _ in jobs] for _ in machines]
    for job, eligible in enumerate(data.get("eligible", [None] * len(jobs))):
        model.add_exactly_one(runs[machine][job] for machine in machines)
        model.add_bool_or(runs[machine][job] for machine in eligible or machines)
    for before, after in data.get("precedence", ()):
        model.add(starts[after] >= ends[before])
    interval = partial(model.new_fixed_size_interval_var, name="")
    model.add_cumulative(list(map(interval, starts, lengths)), [1] * len(jobs), len(machines))

    for machine, own in enumerate(runs):
        free = data["available"][machine] if "available" in data else 0
        breaks = data["breaks"][machine] if "breaks" in data else []
        frozen = data["frozen"][machine] if "frozen" in data else []
        optional = partial(model.new_optional_fixed_size_interval_var, name="")
        lost = [
            interval(0, free),
            *(interval(max(a, free), b - max(a, free)) for a, b in breaks if b > free),
        ]
        model.add_no_overlap([*map(optional, starts, lengths, own), *lost])
        for place, job in enumerate(frozen):
            model.add_bool_or([own[job]])
            for other in set(jobs) - set(frozen[: place + 1]):
                model.add(starts[other] >= ends[job]).only_enforce_if(own[other])
        if "setup" in data:
            arcs = [(job, job, ~own[job]) for job in jobs] + [
                (len(jobs), len(jobs), model.new_bool_var(""))
            ]
            for last, job in permutations(range(len(jobs) + 1), 2):
                arcs.append((last, job, chosen := model.new_bool_var("")))
                if job in jobs and last in jobs:
                    ready = ends[last] + data["setup"][last][job]
                    model.add(starts[job] >= ready).only_enforce_if(chosen)
                elif job in jobs and "initial_setup" in data:
                    model.add(starts[job] >= free + data["initial_setup"][job]).only_enforce_if(
                        chosen
                    )
            model.add_circuit(arcs)
    return ends


def peers(sheet: Sheet) -> None:
    print(
        f"Each kind alone, and all at once. A solver that is stopped counts its {TIME_LIMIT} s.\n"
    )

    def row(problem: str, n_jobs: int) -> list[object]:
        every, pairs = shops.kinds_of(problem), []
        for seed, kinds in enumerate([every] if sheet.quick else [*zip(every), every]):
            instance, _ = shops.draw(problem, n_jobs, kinds, seed, MACHINES[problem], slack=150)
            key = f"{problem} n{n_jobs} {' '.join(kinds)} s{seed}"
            ours = sheet.solve(key, instance, time_limit=TIME_LIMIT)
            pairs.append((ours, sheet.measure(f"{key} cp-sat", partial(on_cpsat, instance))))
        return [problem, n_jobs, *cpsat.paired_cells(pairs)]

    header = ["Problem", "Jobs", *cpsat.PAIRED_HEADER]
    sheet.show(header, (row(*each) for each in product(shops.PROBLEMS, (30, 50))))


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


TABLES = {"peers": peers, "large": large}
