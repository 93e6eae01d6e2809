"""A problem of a user's own, compiled and in Python, beside DIDPPy on the same model."""

import ctypes
import struct
import subprocess
import tempfile
import time
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from random import Random

import didppy
import numpy as np
from scipy import LowLevelCallable

import bnb
from bench.sheet import Measurement, Sheet
from bnb.engine.options import STRATEGIES

N_JOBS = 17
Jobs = list[tuple[int, int, int]]  # length, weight and due date


def draw(seed: int) -> Jobs:
    """Due dates lie in the first 60% of the work, so that most jobs are late."""
    random = Random(seed)
    lengths = [random.randint(1, 100) for _ in range(N_JOBS)]
    return [
        (each, random.randint(1, 10), random.randint(0, sum(lengths) * 3 // 5)) for each in lengths
    ]


@cache
def library() -> ctypes.CDLL:
    with tempfile.TemporaryDirectory() as folder:
        source, built = Path(__file__).parents[1] / "tardiness.c", Path(folder, "tardiness.so")
        subprocess.run(["cc", "-O2", "-shared", "-fPIC", source, "-o", built], check=True)
        return ctypes.CDLL(str(built))


def compiled(strategy: str, jobs: Jobs) -> float | None:
    columns = np.zeros((3, 64), np.int64)
    columns[:, : len(jobs)] = np.transpose(jobs)
    shop = np.append(len(jobs), columns)

    def function(name: str, pointers: int) -> LowLevelCallable:
        kind = ctypes.CFUNCTYPE(ctypes.c_int64, *[ctypes.c_void_p] * pointers)
        return LowLevelCallable(kind((name, library())), ctypes.c_void_p(shop.ctypes.data))

    problem = bnb.CompiledProblem(
        struct.pack("Qqq", 2 ** len(jobs) - 1, 0, 0),
        *map(function, ("branch", "bound", "objective"), (3, 2, 2)),
        max_children=len(jobs),
        dominates=function("dominates", 3),
        key_size=8,
    )
    return bnb.solve(problem, strategy=strategy).objective


class Tardiness:
    """A state is (the set of waiting jobs, the clock, the cost)."""

    def __init__(self, jobs: Jobs) -> None:
        self.jobs = [(1 << job, *row) for job, row in enumerate(jobs)]

    def root(self) -> tuple[int, int, int]:
        return 2 ** len(self.jobs) - 1, 0, 0

    def branch(self, state: tuple[int, int, int]) -> list[tuple[int, int, int]]:
        waiting, clock, cost = state
        return [
            (waiting ^ bit, clock + length, cost + weight * max(clock + length - due, 0))
            for bit, length, weight, due in self.jobs
            if waiting & bit
        ]

    def bound(self, state: tuple[int, int, int]) -> int:
        return state[2]

    def objective(self, state: tuple[int, int, int]) -> int | None:
        return None if state[0] else state[2]

    def dominance(self, state: tuple[int, int, int]) -> tuple[int, tuple[int]]:
        return state[0], state[2:]


def on_didppy(jobs: Jobs) -> float | None:
    model = didppy.Model()
    kind = model.add_object_type(number=len(jobs))
    waiting = model.add_set_var(object_type=kind, target=list(range(len(jobs))))
    clock = model.add_int_var(target=0)
    for job, (length, weight, due) in enumerate(jobs):
        transition = didppy.Transition(
            name=str(job),
            cost=weight * didppy.max(clock + length - due, 0) + didppy.IntExpr.state_cost(),
            effects=[(waiting, waiting.remove(job)), (clock, clock + length)],
            preconditions=[waiting.contains(job)],
        )
        model.add_transition(transition)
    model.add_base_case([waiting.is_empty()])
    model.add_dual_bound(0)
    found = didppy.CABS(model, quiet=True).search()
    assert found.is_optimal
    return found.cost


def tardiness(sheet: Sheet) -> None:
    print(f"Weighted tardiness on one machine, {N_JOBS} jobs, with the cost so far as the bound.\n")
    solvers: dict[str, Callable[[Jobs], float | None]] = {
        "DIDPPy, CABS": on_didppy,
        **{f"CompiledProblem, {name}": partial(compiled, name) for name in STRATEGIES},
        "Problem, beam": lambda jobs: bnb.solve(Tardiness(jobs), strategy="beam").objective,
    }

    def take(seed: int) -> Measurement:
        costs, seconds = set(), {}
        for name, solve in solvers.items():
            start = time.perf_counter()
            costs.add(solve(draw(seed)))
            seconds[name] = time.perf_counter() - start
        assert len(costs) == 1, costs
        return seconds

    library()
    seeds = range(2 if sheet.quick else 10)
    runs = [sheet.measure(f"tardiness {seed}", partial(take, seed)) for seed in seeds]
    means = {name: sum(run[name] for run in runs) / len(runs) for name in solvers}
    sheet.show(
        ["Solver", "Mean s", "Times sooner than DIDPPy"],
        ([name, mean, means["DIDPPy, CABS"] / mean] for name, mean in means.items()),
    )


TABLES = {"tardiness": tardiness}
