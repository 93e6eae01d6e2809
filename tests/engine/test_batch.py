import gc
import multiprocessing
import os
import subprocess
import sys
import threading
import time
import weakref
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import suppress
from itertools import count, islice

import psutil
import pytest

import bnb
from tests.engine.kit import KINDS, Knapsack, draw, hard, python

INSTANCES = [draw(kind, 6, seed) for kind in KINDS for seed in range(3)]


class Fatal(Knapsack):
    def root(self):
        os._exit(1)


def check_batch(**options):
    batch = [*INSTANCES[:5], "not an instance", *INSTANCES[5:], INSTANCES[0]]
    answers = sorted(bnb.solve_many(batch, **options))
    assert [index for index, _ in answers] == list(range(len(batch)))
    assert isinstance(answers.pop(5)[1], TypeError)
    for index, result in answers:
        assert result.schedule == bnb.solve(batch[index]).schedule


def test_on_local_processes():
    children = set(multiprocessing.active_children())
    check_batch(workers=2)
    assert set(multiprocessing.active_children()) <= children


def test_on_an_executor():
    with ThreadPoolExecutor(2) as pool:
        check_batch(executor=pool)
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        check_batch(executor=pool)


def test_on_a_dask_client(client):
    check_batch(executor=client)


@pytest.mark.parametrize("workers", [1, 2])
def test_a_process_that_dies_loses_only_its_instance(workers):
    unpicklable = Knapsack(3)
    unpicklable.lock = threading.Lock()
    answers = dict(
        bnb.solve_many([INSTANCES[0], Fatal(3), unpicklable, *INSTANCES], workers=workers)
    )
    assert isinstance(answers.pop(1), BrokenExecutor) and isinstance(answers.pop(2), Exception)
    assert [result.status for result in answers.values()] == ["optimal"] * (len(INSTANCES) + 1)


@pytest.mark.parametrize("method", ["fork", "forkserver", "spawn"])
@pytest.mark.parametrize("own_pool", [False, True])
def test_lambdas_and_what_a_notebook_defines_just_work(method, own_pool):
    """Like a notebook, `python -c` has no file from which a worker could import."""
    script = f"""
import functools, multiprocessing, bnb
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
FIRST = 2
@functools.cache
def first():
    return FIRST
def not_first(node):
    return node.jobs[0] != first()
class Mine(Exception):
    pass
def fail(node):
    raise Mine(node.depth)
@dataclass
class State:
    cost: int
class Single:
    root, branch = lambda self: State(3), lambda self, state: []
    bound = objective = lambda self, state: state.cost
multiprocessing.set_start_method({method!r})
where = dict(executor=ProcessPoolExecutor(2)) if {own_pool} else dict(workers=2)
for hook in (not_first, lambda node: not_first(node)):
    results = bnb.solve_many([bnb.UnitDelay([3, 2, 1])] * 9, prune=hook, **where)
    assert [result.schedule[0].job for _, result in results] == [2] * 9
[(_, result)] = bnb.solve_many([Single()], **where)
assert result.schedule == State(3)
[(_, error)] = bnb.solve_many([bnb.UnitDelay([3])], prune=fail, **where)
assert type(error) is Mine and "in fail" in str(error.__cause__)
"""
    subprocess.run(**python(script), check=True, timeout=200)


def test_a_named_hook_uses_the_globals_that_a_worker_inherits():
    script = """
import multiprocessing, bnb
multiprocessing.set_start_method("fork")
asked = multiprocessing.Value("i", 0)  # it cannot be pickled
def count(node):
    asked.value += 1
for observer in (None, lambda solution: None):
    asked.value = 0
    [(_, result)] = bnb.solve_many([bnb.UnitDelay([3, 2, 1])], prune=count, on_incumbent=observer)
    assert result.status == "optimal" and asked.value >= 3
"""
    subprocess.run(**python(script), check=True, timeout=200)


def test_a_scripts_hooks_in_workers_that_start_afresh(tmp_path):
    (script := tmp_path / "study.py").write_text("""
import ctypes, multiprocessing, bnb
ABS, FIRST = ctypes.CDLL(None).abs, 1
def by_name(node):
    return ABS(node.jobs[0] - 1)
def helper(node):
    return node.jobs[0] != FIRST
if __name__ == "__main__":
    multiprocessing.set_start_method("spawn")
    FIRST = 2
    def guarded(node):
        return ABS(0)
    answers = [
        dict(bnb.solve_many([bnb.UnitDelay([3, 2, 1])], prune=hook))[0]
        for hook in (by_name, lambda node: helper(node), guarded)
    ]
    assert [result.schedule[0].job for result in answers[:2]] == [1, 2]
    assert "what a hook refers to" in str(answers[2])
""")
    subprocess.run([sys.executable, script], env=python("")["env"], check=True, timeout=200)


def test_a_worker_that_dies_while_it_is_sent_an_instance_hangs_nothing():
    script = """
import multiprocessing, signal, os, time
from bnb.engine.processes import Processes
multiprocessing.set_start_method("fork")
with Processes(2) as pool:
    calls = [pool.submit(time.sleep, 0.5)]
    [worker] = multiprocessing.active_children()
    calls.append(pool.submit(time.sleep, 0.5))
    [call.result() for call in calls]
    os.kill(worker.pid, signal.SIGSTOP)
    lost = pool.submit(len, bytes(10**7))
    time.sleep(0.2)
    worker.kill()
    assert lost.exception() and pool.submit(len, "ab").result() == 2
"""
    subprocess.run(**python(script), check=True, timeout=200)


@pytest.mark.resources
def test_closing_ends_a_worker_whose_hook_blocks():
    start, blocks = time.perf_counter(), lambda node: time.sleep(100 * (node.depth > 1))
    answers = bnb.solve_many([bnb.UnitDelay([1] * n) for n in (2, 1)], workers=2, prune=blocks)
    assert next(answers)[0] == 1
    answers.close()
    assert time.perf_counter() - start < 60


class FirstSizeOnly:
    size = None

    def __call__(self, solution):
        self.size = self.size or len(solution.schedule)
        assert self.size == len(solution.schedule)


def test_each_instance_gets_a_fresh_copy_of_a_hook():
    batch = [draw("flowshop", size) for size in (3, 4)]
    answers = bnb.solve_many(batch, workers=1, on_incumbent=FirstSizeOnly())
    assert [result.status for _, result in answers] == ["optimal"] * 2


def test_more_workers_than_the_limit_on_open_files_allows():
    script = """
import resource, bnb
from tests.engine.kit import hard
resource.setrlimit(resource.RLIMIT_NOFILE, (40, resource.getrlimit(resource.RLIMIT_NOFILE)[1]))
for _, result in bnb.solve_many([hard("heads-tails")] * 6, workers=6, time_limit=1):
    assert not isinstance(result, Exception), result
"""
    subprocess.run(**python(script), check=True, timeout=200)


@pytest.mark.parametrize("method", ["fork", "forkserver"])
def test_workers_end_when_their_parent_is_killed(method):
    script = f"""
import multiprocessing, bnb
from tests.engine.kit import draw, hard
multiprocessing.set_start_method({method!r})
for _ in bnb.solve_many([draw("flowshop", 3), *[hard("flowshop")] * 2], workers=2, time_limit=300):
    print(flush=True)
"""
    with subprocess.Popen(**python(script), stdout=subprocess.PIPE) as parent:
        parent.stdout.readline()
        workers = psutil.Process(parent.pid).children(recursive=True)
        parent.kill()

    def is_alive(worker):
        with suppress(psutil.NoSuchProcess):
            return worker.status() != psutil.STATUS_ZOMBIE

    deadline = time.monotonic() + 60
    while (alive := list(filter(is_alive, workers))) and time.monotonic() < deadline:
        time.sleep(0.05)
    for worker in alive:
        worker.kill()
    assert len(workers) >= 2 and not alive


@pytest.mark.resources
def test_results_come_as_they_finish_and_closing_stops_the_rest():
    start = time.perf_counter()
    answers = bnb.solve_many([hard("flowshop"), INSTANCES[0]], workers=2, time_limit=60)
    assert next(answers)[0] == 1
    answers.close()
    assert time.perf_counter() - start < 30


def test_the_collector_ends_a_batch_before_it_touches_its_pools(monkeypatch):
    """It clears the weak references to garbage before it finalises any, in no set order."""
    shutdown, intact = ProcessPoolExecutor.shutdown, []

    def check(pool, **options):
        intact.append(weakref.getweakrefcount(pool) > 0)
        shutdown(pool, **options)

    monkeypatch.setattr(ProcessPoolExecutor, "shutdown", check)
    cycle = [bnb.solve_many(INSTANCES, workers=1)]
    cycle += [next(cycle[0]), cycle]
    del cycle
    gc.collect()
    assert intact == [True]


def test_instances_are_read_as_needed():
    endless = (draw("flowshop", 4, seed) for seed in count())
    assert len(list(islice(bnb.solve_many(endless, workers=1), 5))) == 5
    assert list(bnb.solve_many([])) == []


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"workers": 0}, "workers"),
        ({"time_limit": -1}, "time_limit"),
        ({"timelimit": 1}, "solve_many.*timelimit"),
        ({"checkpoint": "run"}, "checkpoint"),
        ({"executor": "pool"}, "executor"),
    ],
)
def test_a_bad_option_fails_before_any_work(options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        bnb.solve_many(INSTANCES, **options)
