"""Limits hold on instances that are huge, wide or short of memory."""

import copy
import dataclasses
import pickle
import subprocess
import sys

import numpy as np
import pytest

import bnb
from bnb import system
from bnb.engine import memory
from bnb.kernels.schedules.sorting import stable_order
from bnb.problems import schedule
from tests.engine.kit import brute_force, draw, every_problem, python
from tests.support import assert_optimal, solve

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")


@every_problem
def test_a_plain_initial_schedule_is_not_checked_cell_by_cell(kind, monkeypatch):
    instance = draw(kind, 30)
    first = bnb.solve(instance, time_limit=0)
    monkeypatch.delattr(schedule, "whole")
    for rows in (first.schedule, first.to_dict()["schedule"], np.array(first.schedule)):
        assert bnb.solve(instance, initial=rows, time_limit=0).objective == first.objective


@every_problem
def test_a_huge_schedule_is_built_only_when_it_is_read(kind, monkeypatch):
    instance, seen, built = draw(kind, 8), [], []
    expected = bnb.solve(instance).schedule
    monkeypatch.setattr("bnb.solvers.run.MOST_BUILT_AT_ONCE", 7)
    with monkeypatch.context() as patch:
        patch.setattr("bnb.solvers.encoding.operations", built.append)
        results = [bnb.solve(instance, on_incumbent=seen.append) for _ in range(4)]
    assert not built and seen[-1].schedule == expected
    assert results[0].schedule is results[0].schedule == expected
    assert vars(pickle.loads(pickle.dumps(results[1])))["schedule"] == expected
    assert copy.deepcopy(results[2]) == results[2] == dataclasses.replace(results[2])
    assert instance.evaluate(results[3].to_dict()["schedule"]) == results[3].objective


@every_problem
def test_operations_are_ordinary_tuples(kind):
    for row in bnb.solve(draw(kind, 5)).schedule:
        assert type(row) is bnb.Operation and {type(cell) for cell in row} == {int}
        assert hash(row) == hash((row.job, row.machine, row.start, row.end))


@pytest.mark.parametrize("top", [3, 10**9, 2**56])
def test_the_quick_order_is_the_stable_one(top):
    keys = np.random.default_rng(0).integers(-top, top, (2, 5000))
    assert stable_order(*keys).tolist() == np.lexsort(keys[::-1]).tolist()


@pytest.mark.resources
@on_linux
@pytest.mark.parametrize(("kind", "n_jobs"), [("heads-tails", 2000), ("flowshop", 5000)])
def test_a_wide_tree_keeps_to_the_memory_limit(kind, n_jobs):
    script = f"""
import re
from tests.engine.kit import BARE, draw, solve
peak = lambda: 1024 * int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1])
instance = draw({kind!r}, {n_jobs}, top=10**9, low=10**8, machines=500)
before = peak()
result = solve(instance, BARE, prune=lambda node: False, memory_limit=30 * 10**6, node_limit=2000)
print(result.stop_reason, peak() - before)
"""
    reason, growth = subprocess.check_output(**python(script), text=True, timeout=300).split()
    assert reason == "memory_limit" and 10**7 < int(growth) < 40 * 10**6


@pytest.mark.resources
@on_linux
@every_problem
def test_a_failed_allocation_is_not_a_crash(kind):
    """The system is asked for no more memory, and the solver's own limit is far off."""
    script = f"""
import resource, numpy
from tests.engine.kit import BARE, draw, solve
instance = draw({kind!r}, 600, top=600, machines=20)
options = dict(prune=lambda node: node.depth == 600, strategy="best-first", time_limit=120)
solve(instance, BARE, node_limit=1, **options)
size = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (size + 2**22, -1))
result = solve(instance, BARE, **options)
assert result.stop_reason == "memory_limit" and result.lower_bound > 0, result
"""
    subprocess.run(**python(script), check=True, timeout=200)


@pytest.mark.parametrize(
    ("membership", "files"),
    [
        ("0::/a/b/c", {"a/b/c/memory.max": "max", "a/b/memory.max": 1000, "a/memory.max": 2000}),
        ("0::/a", {"a/memory.max": 5000, "a/memory.high": 1000, "b/memory.max": 1}),
        ("4:cpu,memory:/slurm/job:1\n0::/", {"memory/slurm/job:1/memory.limit_in_bytes": 1000}),
        ("4:memory:/outside/the/container", {"memory/memory.limit_in_bytes": 1000}),
    ],
)
def test_the_default_limit_sees_nested_cgroups(membership, files, tmp_path):
    files = {f"sys/fs/cgroup/{name}": value for name, value in files.items()}
    for name, value in (files | {"proc/self/cgroup": membership}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{value}\n")
    assert system.process_memory(tmp_path) == 1000 < system.process_memory(tmp_path / "bare")


def test_the_default_limit_sees_a_dask_workers_own(client):
    limit = min(client.run(lambda dask_worker: dask_worker.memory_manager.memory_limit).values())
    assert 0 < client.submit(memory.default_memory_limit, pure=False).result() <= limit // 3
    assert limit // 3 < memory.default_memory_limit()


@pytest.mark.parametrize("diagonal", [10**15, 2**56, 2**63 - 1])
@pytest.mark.parametrize("form", [np.array, np.ndarray.tolist])
def test_the_unused_diagonal_may_be_huge(diagonal, form):
    plain = draw("parallel-setups", 5, low=1)
    setup = np.where(np.eye(5), diagonal, plain.setup)
    instance = bnb.ParallelSetups(2, plain.release, plain.processing, form(setup))
    assert instance.setup.tolist() == setup.tolist()
    assert bnb.lower_bounds(instance) == bnb.lower_bounds(plain)
    for options in ({}, {"method": "nessah"}, {"without": ["shortcut", "heuristic"]}):
        assert_optimal(instance, solve(instance, **options), brute_force(plain))
    with pytest.raises(bnb.InstanceError, match="too large"):
        bnb.ParallelSetups(1, [0] * 99, [1] * 99, np.eye(99, k=1, dtype=int) * diagonal)
