"""The engine as a backend: its cost a node and a call, its stops, and search under a constraint."""

import ctypes
import os
import signal
import statistics
import subprocess
import tempfile
import threading
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from random import Random
from typing import Any

import pybnb
from scipy import LowLevelCallable

import bnb
from bench.sheet import Measurement, Sheet, summary
from bnb.problems import flowshop, heads_tails, parallel_setups, unit_delay
from tests.support import solve

FAMILIES: dict[str, Callable[[int, int], bnb.Instance]] = {
    "flowshop": lambda n_jobs, seed: flowshop.uniform(n_jobs, seed=seed),
    "unit-delay": lambda n_jobs, seed: unit_delay.uniform(n_jobs, seed=seed),
    "heads-tails": lambda n_jobs, seed: heads_tails.long_and_short(n_jobs, 3, seed=seed),
    "parallel-setups": lambda n_jobs, seed: parallel_setups.uniform(n_jobs, 3, seed=seed),
}
DEPTH = 16
# A prune hook turns the dominance rules off, so the run that it is compared with does without too.
DIVES_ONLY = frozenset({"heuristic", "sweep", "blend", "memory", "precedence", "rival", "window"})


class BinaryTree:
    """Trivial methods: a state is its depth, and no node is ever cut."""

    def root(self) -> int:
        return 0

    def branch(self, depth: int) -> tuple[int, ...]:
        return (depth + 1, depth + 1) if depth < DEPTH else ()

    def bound(self, depth: int) -> int:
        return 0

    def objective(self, depth: int) -> int | None:
        return 1 if depth == DEPTH else None


class PybnbTree(pybnb.Problem):
    depth = 0

    def sense(self) -> int:
        return pybnb.minimize

    def objective(self) -> float:
        return 1 if self.depth == DEPTH else self.infeasible_objective()

    def bound(self) -> int:
        return 0

    def save_state(self, node: pybnb.Node) -> None:
        node.state = self.depth

    def load_state(self, node: pybnb.Node) -> None:
        self.depth = node.state

    def branch(self) -> Any:
        for _ in range(2 if self.depth < DEPTH else 0):
            child = pybnb.Node()
            child.state = self.depth + 1
            yield child


def trivial_compiled_hook() -> LowLevelCallable:
    source = "long hook(long *steps, long depth, long bound, void *data) { return 0; }"
    with tempfile.TemporaryDirectory() as folder:
        library = Path(folder, "hook.so")
        command = ["cc", "-O2", "-shared", "-fPIC", "-xc", "-", "-o", str(library)]
        subprocess.run(command, input=source, text=True, check=True)
        hook = ctypes.CDLL(str(library)).hook
    hook.restype = wide = ctypes.c_int64
    hook.argtypes = ctypes.POINTER(wide), wide, wide, ctypes.c_void_p
    return LowLevelCallable(hook)


def node_rates(sheet: Sheet) -> None:
    def peer() -> tuple[int, float]:
        found = pybnb.Solver(comm=None).solve(PybnbTree(), queue_strategy="depth", log=None)
        return found.nodes, found.wall_time

    def own() -> tuple[int, float]:
        stats = bnb.solve(BinaryTree()).stats
        return stats.nodes, stats.seconds

    def dives(**hooks: Any) -> tuple[int, float]:
        instance = flowshop.uniform(50, seed=1)
        stats = solve(instance, DIVES_ONLY, method="bb1", node_limit=10**6, **hooks).stats
        return stats.nodes, stats.phases["search"]

    cases = {
        "pybnb, trivial methods": peer,
        "bnb.Problem, trivial methods": own,
        "flowshop, no hook": dives,
        "flowshop, compiled prune": partial(dives, prune=trivial_compiled_hook()),
        "flowshop, Python prune": partial(dives, prune=lambda node: False),
    }

    def take() -> Measurement:
        runs = [{name: case() for name, case in cases.items()} for _ in range(5)]
        return {name: max(run[name][0] / run[name][1] for run in runs) for name in cases}

    rates = sheet.measure("node rates", take)
    base = rates["pybnb, trivial methods"]
    sheet.show(
        ["Search (best of 5)", "Nodes a second", "ns a node", "Times pybnb"],
        ([name, rates[name], 1e9 / rates[name], rates[name] / base] for name in cases),
    )


def small_solves(sheet: Sheet) -> None:
    def take(family: str) -> Measurement:
        bnb.solve(FAMILIES[family](10, 0))
        times = []
        for seed in range(200):
            instance, start = FAMILIES[family](10, seed), time.perf_counter()
            bnb.solve(instance)
            times.append(1000 * (time.perf_counter() - start))
        return {"row": [statistics.median(times), statistics.mean(times), max(times)]}

    sheet.show(
        ["10 jobs, 200 instances", "Median ms", "Mean ms", "Worst ms"],
        ([name, *sheet.measure(f"small {name}", partial(take, name))["row"]] for name in FAMILIES),
    )


def stops(sheet: Sheet) -> None:
    """The longest wait from asking for a stop to having the result."""
    random = Random(0)
    columns = [[random.randint(1, top) for _ in range(200)] for top in (10**3, 10**9, 10**3)]
    instances = {
        "flowshop, 200 jobs": flowshop.uniform(200),
        "unit-delay, 1,000 jobs": unit_delay.few_delays(1000, 3, seed=3),
        "heads-tails, 200 jobs": bnb.HeadsTails(45, *columns),
        "parallel-setups, 200 jobs": parallel_setups.uniform(200, 3),
    }
    moments = (0.01, 0.1, 0.7) if sheet.quick else (0.01, 0.03, 0.1, 0.3, 1, 3, 8)
    ways = ("time limit", "stop event", "Ctrl-C")

    def delay(instance: bnb.Instance, way: str, moment: float) -> float:
        stop = threading.Event()
        act = stop.set if way == "stop event" else partial(os.kill, os.getpid(), signal.SIGINT)
        timer, start = threading.Timer(moment, act), time.perf_counter()
        try:
            if way != "time limit":
                timer.start()
            bnb.solve(instance, stop=stop, time_limit=moment if way == "time limit" else None)
        except KeyboardInterrupt as interrupt:
            if not hasattr(interrupt, "result"):
                raise
        finally:
            timer.cancel()
        return time.perf_counter() - start - moment

    def take(name: str) -> Measurement:
        return {way: max(delay(instances[name], way, at) for at in moments) for way in ways}

    rows = (
        (name, sheet.measure(f"stops {name} {moments}", partial(take, name))) for name in instances
    )
    sheet.show(
        ["Worst delay, s", *ways], ([name, *(row[way] for way in ways)] for name, row in rows)
    )


def promises(sheet: Sheet) -> None:
    """30-job flowshops with three chains of four jobs, in a Python hook and declared. 10 s each."""

    def take(way: str, seed: int) -> Measurement:
        shop, jobs = flowshop.uniform(30, seed=seed), Random(seed).sample(range(30), 12)
        needs = {jobs[place]: jobs[place - 1] for place in range(12) if place % 4}

        def too_early(node: bnb.Node) -> bool:
            return needs.get(job := node.jobs[-1], job) not in node.jobs

        if way == "declared":
            pairs = [(before, after) for after, before in needs.items()]
            result = bnb.solve(bnb.Flowshop(shop.p1, shop.p2, precedence=pairs), time_limit=10)
        else:
            result = bnb.solve(shop, prune=too_early, order_free=way == "order_free", time_limit=10)
        return {"proved": result.status == "optimal", "gap": 100 * result.gap}

    def row(way: str) -> list[object]:
        seeds = range(3 if sheet.quick else 10)
        runs = [sheet.measure(f"chains {way} {seed}", partial(take, way, seed)) for seed in seeds]
        return [way, *summary(runs)[:2], max(run["gap"] for run in runs)]

    header = ["Chains", "Proved", "Mean s", "Worst gap %"]
    sheet.show(header, map(row, ("prune", "order_free", "declared")))


TABLES = {table.__name__: table for table in (node_rates, small_solves, stops, promises)}
