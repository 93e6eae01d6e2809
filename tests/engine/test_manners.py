"""What a host program can count on."""

import copy
import gc
import json
import logging
import pickle
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from types import SimpleNamespace

import numpy as np
import pytest

import bnb
from bnb.kernels.runtime.control import Control
from tests.engine.kit import (
    BARE,
    KINDS,
    Knapsack,
    brute_force,
    draw,
    every_problem,
    hard,
    python,
    searched,
)
from tests.support import STRATEGIES, assert_optimal, solve


def run_script(script, **environment):
    done = subprocess.run(**python(script, **environment), capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def scaled(instance, factor):
    data = instance.to_dict()
    for name in data.keys() - {"problem", "machines"}:
        data[name] = (np.array(data[name], object) * factor).tolist()
    return data


@every_problem
@pytest.mark.parametrize("power", [31, 45, 53, 63])
def test_huge_times_are_exact_or_refused(kind, power):
    data = scaled(draw(kind, 4, top=3, low=1), 2**power - 1)
    field = "delay" if kind == "unit-delay" else "p1" if kind == "flowshop" else "processing"
    data[field][0] += 1  # no common divisor
    try:
        instance = bnb.from_dict(data)
    except bnb.InstanceError as error:
        assert power > 45 and "too large" in str(error)
    else:
        assert_optimal(instance, bnb.solve(instance), brute_force(instance))


@every_problem
@pytest.mark.parametrize("dtype", [np.int8, np.uint8, np.int32, np.uint64, ">i4", np.float64])
def test_any_array_will_do_and_results_are_json(kind, dtype):
    instance = draw(kind, 5)
    data = instance.to_dict()
    for name in data.keys() - {"problem", "machines"}:
        data[name] = np.repeat(np.array(data[name], dtype), 2, axis=0)[::2]
        data[name].flags.writeable = False
    options = {"node_limit": np.int64(10**6), "threads": np.int8(1), "seed": np.uint64(3)}
    written = json.loads(json.dumps(bnb.solve(bnb.from_dict(data), **options).to_dict()))
    assert written["objective"] == brute_force(instance) == instance.evaluate(written["schedule"])


@every_problem
@pytest.mark.parametrize("value", [1.5, np.nan, np.inf, -1, "1", None])
def test_a_bad_time_is_named(kind, value):
    data = draw(kind, 3).to_dict()
    field = "delay" if kind == "unit-delay" else "p2" if kind == "flowshop" else "release"
    data[field][2] = value
    with pytest.raises(bnb.InstanceError, match=f"{field} of job 2"):
        bnb.from_dict(data)


@every_problem
@pytest.mark.parametrize("without", [(), BARE, ("heuristic",), (*BARE, "memory")], ids=str)
def test_zeros_and_degenerate_sizes_match_brute_force(kind, without):
    for n_jobs in range(5):
        for machines in (1, 2, 6):
            for top in (0, 1, 4):
                instance = draw(kind, n_jobs, n_jobs + machines, top, machines=machines)
                assert_optimal(instance, solve(instance, without), brute_force(instance))


def test_a_setup_may_precede_the_release_and_the_first_job_needs_none():
    setup = [[9, 4, 50], [50, 9, 1], [50, 50, 9]]  # 0 to 2 is quicker by way of 1
    result = bnb.solve(bnb.ParallelSetups(1, [0, 5, 0], [1, 1, 1], setup))
    assert [(row.job, row.start) for row in result.schedule] == [(0, 0), (1, 5), (2, 7)]


def test_a_seed_fixes_the_run_across_processes():
    script = """
import bnb
from tests.engine.kit import KINDS, draw
for kind in KINDS:
    for prune in (None, lambda node: node.jobs[0] != 3):
        result = bnb.solve(draw(kind, 14, top=99), seed=5, prune=prune, node_limit=2000)
        print(result.schedule, result.stats.nodes, result.stats.cuts)
"""
    assert run_script(script, PYTHONHASHSEED="1") == run_script(script, PYTHONHASHSEED="2") != ""


@every_problem
@pytest.mark.parametrize("strategy", STRATEGIES)
def test_observers_do_not_change_a_run(kind, strategy):
    instance, optimum = searched(kind, 3000)
    plain = solve(instance, BARE, strategy=strategy)
    watched = solve(instance, BARE, strategy=strategy, on_progress=str, on_incumbent=str)
    assert_optimal(instance, plain, optimum)
    assert (plain.schedule, plain.stats.nodes) == (watched.schedule, watched.stats.nodes)


@every_problem
def test_instances_and_results_pickle_and_copy(kind):
    instance = draw(kind, 6)
    for value in (instance, bnb.solve(instance)):
        assert pickle.loads(pickle.dumps(value)) == value == copy.deepcopy(value)


@every_problem
def test_two_threads_solve_one_instance_at_once(kind):
    instance, optimum = searched(kind, 3000)
    with ThreadPoolExecutor(2) as pool:
        for result in pool.map(lambda without: solve(instance, without), [(), BARE] * 3):
            assert_optimal(instance, result, optimum)


@every_problem
def test_a_heartbeat_thread_advances_during_a_solve(kind):
    """With Python's own switching off, only a kernel that lets go of the GIL lets it beat."""
    beats, ended, interval = [], threading.Event(), sys.getswitchinterval()

    def beat():
        while not ended.wait(0.0001):
            beats.append(None)

    def watch(progress):
        counts.append(len(beats))

    instance, counts, heart = hard(kind), [], threading.Thread(target=beat)
    heart.start()
    sys.setswitchinterval(100)
    try:
        stop = SimpleNamespace(is_set=lambda: len(counts) > 1 and counts[-1] - counts[0] > 200)
        result = bnb.solve(instance, on_progress=watch, stop=stop, time_limit=30)
    finally:
        sys.setswitchinterval(interval)
        ended.set()
        heart.join()
    assert result.stop_reason == "stopped"


@every_problem
def test_progress_arrives_during_the_solve_and_nothing_is_printed(kind, capfd):
    seen, stop = [], threading.Event()

    def watch(progress):
        seen.append(progress)
        if len(seen) == 2:
            stop.set()

    result = bnb.solve(hard(kind), on_progress=watch, stop=stop, time_limit=60)
    assert result.stop_reason == "stopped"
    assert seen[0].lower_bound <= seen[-1].lower_bound == result.lower_bound
    assert capfd.readouterr() == ("", "")


def test_logging_is_there_for_those_who_want_it(caplog):
    with caplog.at_level(logging.INFO, "bnb"):
        bnb.solve(draw("flowshop", 5))
    assert "optimal" in caplog.messages[-1]


def test_import_loads_nothing_heavier_than_numpy():
    loaded = run_script("import sys, bnb; print(*sys.modules)").split()
    heavy = {
        "scipy",
        "matplotlib",
        "dask",
        "distributed",
        "multiprocessing",
        "asyncio",
        "cloudpickle",
    }
    assert "bnb" in loaded and not heavy & set(loaded)


@pytest.mark.parametrize("kind", [*KINDS, "own"])
@pytest.mark.parametrize("ending", ["finished", "node_limit", "exception", "checkpoint"])
def test_no_cycle_keeps_a_runs_memory_alive(kind, ending, tmp_path):
    problem = Knapsack(9) if kind == "own" else searched(kind, 300)[0]
    options = {
        "finished": {"threads": 2},
        "node_limit": {"node_limit": 5, "prune": lambda node: False},
        "exception": {"prune": lambda node: 1 / 0},
        "checkpoint": {"strategy": lambda node: node.bound},
    }[ending]
    if ending == "checkpoint" and kind != "own":
        options["checkpoint"] = tmp_path / "run"

    def controls():
        return sum(type(item) is Control for item in gc.get_objects())

    gc.disable()
    try:
        before, threads = controls(), set(threading.enumerate())
        with suppress(ZeroDivisionError):
            bnb.solve(problem, **options)
        assert controls() == before and set(threading.enumerate()) <= threads
    finally:
        gc.enable()


@pytest.mark.resources
@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_memory_stays_flat_over_10_000_solves():
    script = """
import resource, bnb
from tests.engine.kit import KINDS, draw
instances = [draw(kind, 3, seed) for kind in KINDS for seed in range(25)]
for rounds in (5, 100):
    for instance in instances * rounds:
        bnb.solve(instance)
    print(int(open("/proc/self/statm").read().split()[1]) * resource.getpagesize())
"""
    before, after = map(int, run_script(script).split())
    assert after - before < 2**21
