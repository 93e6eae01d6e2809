"""Checkpoints, batches and a Dask cluster. The speed-ups need two idle cores."""

import os
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from functools import partial
from pathlib import Path
from statistics import median
from typing import Any
from unittest.mock import patch

import dask
from distributed import Client, LocalCluster

import bnb
from bench.level_memory import LevelMemory
from bench.sheet import Measurement, Sheet
from bnb.problems import flowshop, parallel_setups
from tests.support import solve

LIMIT = 120
# By default a worker hands freed memory back at once, and then pays to fault it in again.
KEEP_MEMORY = {"distributed.nanny.pre-spawn-environ.MALLOC_TRIM_THRESHOLD_": None}


@contextmanager
def local_cluster(workers: int) -> Iterator[Client]:
    """Worker processes on loopback, with bnb already imported."""
    local = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with (
        dask.config.set(KEEP_MEMORY),
        LocalCluster(n_workers=workers, **local) as processes,
        Client(processes, set_as_default=False) as client,
    ):
        client.run(bnb.solve, flowshop.uniform(20))
        yield client


def timed(instance: bnb.Instance, **options: Any) -> Measurement:
    """A hook that never cuts is searched under too: otherwise it would cost nothing."""
    result = solve(instance, ["free run"], time_limit=LIMIT, **options)
    stats = result.stats
    return {"wall": stats.seconds, "nodes": stats.nodes, "proved": result.status == "optimal"}


def batch(sheet: Sheet) -> None:
    instances = [flowshop.uniform(70, seed=seed) for seed in range(10 if sheet.quick else 30)]

    def take(way: str) -> Measurement:
        if way == "a loop":
            return _wall(map(bnb.solve, instances))
        if way == "2 local processes":
            return _wall(result for _, result in bnb.solve_many(instances, workers=2))
        with local_cluster(2) as client:
            return _wall(result for _, result in bnb.solve_many(instances, executor=client))

    ways = ("a loop", "2 local processes", "2 Dask workers")
    walls = [
        sheet.measure(f"batch {len(instances)} {way}", partial(take, way))["wall"] for way in ways
    ]
    sheet.show(
        [f"{len(instances)} flowshops of 70 jobs", "Seconds", "Speed-up"],
        ([way, wall, walls[0] / wall] for way, wall in zip(ways, walls, strict=True)),
    )


def _wall(results: Iterator[Any]) -> Measurement:
    start = time.perf_counter()
    assert all(result.status == "optimal" for result in results)
    return {"wall": time.perf_counter() - start}


SEARCH_HEAVY: dict[str, tuple[bnb.Instance, dict[str, Any]]] = {
    "flowshop, 33 jobs": (flowshop.uniform(33, seed=2), {}),
    "flowshop, 26 jobs, prune hook": (flowshop.uniform(26, seed=0), {"prune": lambda node: False}),
}


def cluster(sheet: Sheet) -> None:
    """With method="gharbi", which is all search."""

    def take(name: str, workers: int) -> Measurement:
        instance, hooks = SEARCH_HEAVY[name]
        if not workers:
            return timed(instance, method="gharbi", **hooks)
        with local_cluster(workers) as client:
            return timed(instance, method="gharbi", executor=client, **hooks)

    def row(name: str) -> list[object]:
        runs = [sheet.measure(f"cluster {name} {n}", partial(take, name, n)) for n in (0, 2)]
        walls = [run["wall"] for run in runs]
        proved = f"{sum(run['proved'] for run in runs)}/2"
        return [name, proved, *walls, walls[0] / walls[1], runs[1]["nodes"] / runs[0]["nodes"]]

    header = ["Instance", "Proved", "No cluster, s", "2 workers, s", "Speed-up"]
    sheet.show([*header, "Growth in nodes"], map(row, SEARCH_HEAVY))


def sweep(sheet: Sheet) -> None:
    """The driver has one thread. Memory is what a process gains once it has the tree."""
    instance = flowshop.uniform(170 if sheet.quick else 240, seed=0)

    def take(workers: int) -> Measurement:
        with local_cluster(workers) if workers else nullcontext() as client:
            processes = client.run(os.getpid).values() if workers else [os.getpid()]
            with LevelMemory(processes, is_remote=bool(workers)) as memory:
                stats = solve(instance, ["endings"] * sheet.quick, executor=client).stats
        swept = stats.phases["sweep"] + stats.phases.get("endings", 0)
        return {"wall": stats.seconds, "swept": swept, "states": stats.nodes, **memory.measured}

    runs = [sheet.measure(f"sweep {instance.n_jobs} {n}", partial(take, n)) for n in (0, 1, 2)]
    sheet.show(
        ["Workers", "Seconds", "In sweeps", "States", "Widest level", "Peak MB a process"],
        (
            [workers, *(run[key] for key in ("wall", "swept", "states", "widest", "megabytes"))]
            for workers, run in enumerate(runs)
        ),
    )


def task_cost(sheet: Sheet) -> None:
    """Processor time in the driver's process, which here runs Dask's scheduler as well."""
    from bnb.engine.cluster import MAX_TASK_SECONDS, Cluster

    def take() -> Measurement:
        with (
            local_cluster(2) as client,
            patch("bnb.engine.cluster.MAX_TASK_SECONDS", 0.02),
            patch.object(Cluster, "_send", autospec=True, side_effect=Cluster._send) as send,
        ):
            start = time.process_time()
            instance = parallel_setups.uniform(30, 3)
            bnb.solve(instance, method="nessah", executor=client, time_limit=10)
            return {"tasks": send.call_count, "cpu": time.process_time() - start}

    run = sheet.measure("task cost", take)
    cost = run["cpu"] / run["tasks"]
    sheet.show(
        ["Tasks", "ms a task", f"Workers fed at {MAX_TASK_SECONDS} s a task"],
        [[run["tasks"], 1000 * cost, int(MAX_TASK_SECONDS / cost)]],
    )


def checkpoints(sheet: Sheet) -> None:
    instances = {
        "flowshop, 140 jobs": flowshop.uniform(140),
        "parallel-setups, 80 jobs": parallel_setups.uniform(80, 3),
    }

    def take(name: str) -> Measurement:
        instance = instances[name]
        with tempfile.TemporaryDirectory() as folder:
            plain, saved = [], []
            for turn in range(5):  # by turns, so that a slow spell falls on both alike
                plain.append(timed(instance)["wall"])
                saved.append(timed(instance, checkpoint=Path(folder, str(turn)))["wall"])
            slices = [bnb.solve(instance, checkpoint=Path(folder, "sliced"), time_limit=5)]
            while slices[-1].status != "optimal" and len(slices) < LIMIT:
                slices.append(bnb.solve(instance, checkpoint=Path(folder, "sliced"), time_limit=5))
        return {"row": [median(plain), median(saved), len(slices), slices[-1].status]}

    sheet.show(
        ["Instance", "Plain, s", "With a checkpoint, s", "Runs of 5 s", "The last is"],
        ([name, *sheet.measure(f"saved {name}", partial(take, name))["row"]] for name in instances),
    )


TABLES = {table.__name__: table for table in (batch, cluster, sweep, task_cost, checkpoints)}
