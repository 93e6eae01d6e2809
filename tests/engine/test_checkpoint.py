import math
import os
import pickle
import shutil
import signal
import subprocess
import time
from itertools import count
from pathlib import Path

import pytest

import bnb
from bnb import atomic
from bnb.engine.checkpoint import CheckpointFile
from bnb.engine.stage_log import StageLog
from bnb.solvers.checkpoint import Checkpoint
from bnb.solvers.explorer import MOVE
from bnb.solvers.open_nodes import pack, unpack
from tests.engine import kit
from tests.engine.kit import (
    BARE,
    assert_valid,
    brute_force,
    draw,
    every_problem,
    hard,
    python,
    searched,
)
from tests.support import STRATEGIES, assert_optimal, solve, start

pytestmark = pytest.mark.filterwarnings("ignore:the .* limit is too short")


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.bnb"


def in_slices(instance, optimum, without=(), **options):
    """The results of the same call, repeated until it finishes."""
    results = []
    for _ in range(500):
        results.append(solve(instance, without, **options))
        assert_valid(instance, results[-1], optimum)
        if results[-1].status == "optimal":
            bounds = [(result.lower_bound, -(result.objective or math.inf)) for result in results]
            assert all(sorted(column) == list(column) for column in zip(*bounds, strict=True))
            return results
    raise AssertionError("the runs make no headway")


@every_problem
@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize("threads", [1, 2])
def test_slices_of_a_search_reach_the_optimum(kind, strategy, threads, path):
    instance, optimum = searched(kind, 300)
    options = {"strategy": strategy, "threads": threads, "node_limit": 30}
    assert len(in_slices(instance, optimum, BARE, checkpoint=path, **options)) > 1
    assert list(path.parent.iterdir()) == [path]


@every_problem
def test_slices_of_one_node_lose_none(kind, tmp_path):
    for seed in range(3):
        instance = draw(kind, 5, seed, top=3)
        optimum = brute_force(instance)
        in_slices(instance, optimum, BARE, checkpoint=tmp_path / str(seed), node_limit=1)


@every_problem
def test_slices_get_past_every_stage(kind, path):
    instance, optimum = searched(kind, 3000)
    in_slices(instance, optimum, ("heuristic",), checkpoint=path, node_limit=300)


@every_problem
def test_slices_under_a_constraint(kind, path):
    instance, breaks = draw(kind, 5, low=1), kit.position(3, 1)
    options = {"prune": lambda node: breaks(node.operations), "checkpoint": path, "node_limit": 9}
    results = (solve(instance, BARE, **options) for _ in range(500))
    result = next(result for result in results if result.stop_reason == "finished")
    assert_optimal(instance, result, brute_force(instance, breaks))


@every_problem
@pytest.mark.parametrize("n_jobs", [0, 7])
@pytest.mark.parametrize("prune", [None, lambda node: True])
def test_a_finished_checkpoint_answers_at_once(kind, n_jobs, prune, path):
    instance = draw(kind, n_jobs)
    first = solve(instance, BARE, checkpoint=path, prune=prune)
    again = solve(instance, BARE, checkpoint=path, prune=prune)
    assert (again.status, again.schedule, again.stats.nodes) == (first.status, first.schedule, 0)


def test_a_run_that_stops_before_the_search_keeps_the_open_nodes(path):
    instance, _ = searched("flowshop", 3000)
    solve(instance, BARE, checkpoint=path, node_limit=500)
    before = CheckpointFile(path).read()[1]["nodes 0"].tolist()
    solve(instance, BARE, checkpoint=path, time_limit=0)
    assert CheckpointFile(path).read()[1]["nodes 0"].tolist() == before != []


def test_saved_nodes_serve_only_the_same_space_under_no_larger_a_cutoff(path):
    def resume():
        run = start(draw("flowshop", 5), checkpoint=path)
        return run, Checkpoint(run, run.encoding, StageLog())

    (run, checkpoint), nodes = resume(), [(bound, 1, (b"", bound, 0)) for bound in (2, 4)]
    checkpoint.follow(run, "orders", 5, nodes)
    checkpoint.save(run, last=True)
    asked = ("orders", 5), ("orders", 4), ("orders", 6), ("lists", 5)
    assert [resume()[1].open_nodes(*each) for each in asked] == [nodes, nodes[:1], None, None]


def test_a_solution_that_a_thread_has_yet_to_record_holds_back_the_bound_and_the_file(path):
    run = start(draw("flowshop", 5), checkpoint=path)
    checkpoint = Checkpoint(run, run.encoding, StageLog())
    run.control.improve(50)
    run.raise_bound(60)
    checkpoint.save(run, last=False)
    assert run.lower_bound == 50 and not path.exists()


def test_a_hooks_exception_leaves_a_checkpoint(path):
    instance, optimum = searched("flowshop", 3000)
    calls = count()
    with pytest.raises(ZeroDivisionError):
        solve(instance, BARE, checkpoint=path, bound=lambda node: 1 // (next(calls) < 100))
    assert len(CheckpointFile(path).read()[1]["nodes 0"]) > 1
    assert_optimal(instance, solve(instance, BARE, checkpoint=path), optimum)


@pytest.mark.resources
def test_a_killed_run_resumes_where_it_was(path):
    instance, optimum = searched("flowshop", 3000)
    script = """
import pickle, sys, time
from tests.engine.kit import BARE, solve
slowly = lambda node: time.sleep(0.01) or 0
instance, deepest = pickle.load(sys.stdin.buffer), lambda node: -node.depth
solve(instance, BARE, checkpoint=sys.argv[1], bound=slowly, strategy=deepest)
"""
    with subprocess.Popen(**python(script, path), stdin=subprocess.PIPE) as child:
        try:
            pickle.dump(instance, child.stdin)
            child.stdin.close()
            while len((CheckpointFile(path).read() or (0, {}))[1].get("nodes 0", ())) < 2:
                assert child.poll() is None
                time.sleep(0.01)
        finally:
            child.kill()
    assert child.returncode == -signal.SIGKILL
    depths = []
    result = solve(instance, BARE, checkpoint=path, bound=lambda n: depths.append(n.depth) or 0)
    assert_optimal(instance, result, optimum)
    assert depths[0] > 1


@every_problem
def test_a_large_run_is_saved_as_it_goes(kind, path):
    instance = hard(kind)
    first = bnb.solve(instance, checkpoint=path, time_limit=0.1)
    again = bnb.solve(instance, checkpoint=path, time_limit=0)
    assert first.lower_bound <= again.lower_bound <= again.objective <= first.objective


def assert_refused(path, reason, instance, **options):
    before = path.read_bytes()
    with pytest.raises(ValueError, match=reason):
        bnb.solve(instance, checkpoint=path, **options)
    assert path.read_bytes() == before


def test_a_checkpoint_of_another_run_is_refused(path):
    instance = draw("flowshop", 6)
    bnb.solve(instance, checkpoint=path)
    assert_refused(path, "another instance", draw("flowshop", 6, seed=1))
    assert_refused(path, "another instance", draw("heads-tails", 6))
    assert_refused(path, "method 'auto'", instance, method="gharbi")
    assert_refused(path, "no prune hook", instance, prune=lambda node: False)
    path.unlink()
    bnb.solve(instance, checkpoint=path, prune=lambda node: node.jobs[0] != 2)
    assert_refused(path, "with a prune hook", instance)
    assert_refused(path, "another prune hook", instance, prune=lambda node: node.jobs[0] < 2)


def test_a_damaged_checkpoint_is_refused(path):
    instance, _ = searched("flowshop", 300)
    solve(instance, BARE, checkpoint=path, node_limit=20)
    good = path.read_bytes()
    for place in [*range(90), *range(90, len(good), 37)]:
        flipped = good[:place] + bytes([good[place] ^ 0x10]) + good[place + 1 :]
        for damaged in (good[:place], flipped):
            path.write_bytes(damaged)
            assert_refused(path, "damaged", instance)
    path.write_bytes(good.replace(b"checkpoint 2", b"checkpoint 3"))
    assert_refused(path, "version 3", instance)
    path.write_bytes(pickle.dumps(instance))
    assert_refused(path, "not a bnb checkpoint", instance)


def test_another_release_takes_the_schedule_but_not_the_nodes(path, monkeypatch):
    instance, _ = searched("flowshop", 3000)
    first = solve(instance, BARE, checkpoint=path, node_limit=500)
    monkeypatch.setattr("bnb.solvers.checkpoint.__version__", "99")
    assert solve(instance, BARE, checkpoint=path, time_limit=0).objective == first.objective
    assert CheckpointFile(path).read()[0]["searches"] == []


def test_a_file_is_resumed_under_its_own_tag_only(path):
    instance = draw("flowshop", 6)
    bnb.solve(instance, checkpoint=path, checkpoint_tag="v1")
    assert bnb.solve(instance, checkpoint=path, checkpoint_tag="v1", time_limit=0).gap == 0
    assert_refused(path, "checkpoint_tag 'v1'", instance, checkpoint_tag="v2")
    assert_refused(path, "checkpoint_tag 'v1'", instance)
    path.unlink()
    bnb.solve(instance, checkpoint=path)
    assert_refused(path, "no checkpoint_tag", instance, checkpoint_tag="v1")


def test_version_1_keeps_its_open_nodes_on_a_scaled_instance(path):
    """0.1.0 wrote this file, with method="gharbi" and node_limit=200, in undivided costs."""
    plain = draw("flowshop", 16, top=100, low=1)
    instance = bnb.Flowshop(*(7 * getattr(plain, field) for field in plain._fields))
    shutil.copy(Path(__file__).with_name("version-1.checkpoint"), path)
    before = CheckpointFile(path).read()[1]["nodes 0"]
    bnb.solve(instance, method="gharbi", checkpoint=path, time_limit=0)
    after = CheckpointFile(path).read()[1]["nodes 0"]
    assert len(before) > 10 and (after * [7, 1, 1, 1, 1]).tolist() == before.tolist()
    result = bnb.solve(instance, method="gharbi", checkpoint=path)
    assert_optimal(instance, result, 7 * bnb.solve(plain).objective)


@every_problem
@pytest.mark.parametrize("room", [0, 300, 1000])
def test_nodes_that_are_too_many_to_save_give_way_to_their_ancestors(kind, room, path, monkeypatch):
    monkeypatch.setattr("bnb.solvers.checkpoint.NODE_BYTES", room)
    instance, optimum = searched(kind, 3000)
    for strategy in STRATEGIES:
        solve(instance, BARE, checkpoint=path, node_limit=400, strategy=strategy)
        header, arrays = CheckpointFile(path).read()
        saved = [arrays[f"nodes {index}"] for index in range(len(header["searches"]))]
        assert saved and all(len(rows[rows[:, 0] > 0]) * 40 <= room for rows in saved)
        assert_optimal(instance, solve(instance, BARE, checkpoint=path), optimum)
        path.unlink()


@pytest.mark.parametrize("room", [0, 100, 300, 1000, 10**4])
def test_every_open_node_is_saved_or_lies_under_one_that_is(room):
    def path_of(node):
        _, depth, (moves, job, machine) = node
        return moves[: (depth - 1) * MOVE.size] + MOVE.pack(job, machine) if depth else b""

    stems = [b"".join(MOVE.pack(job, 0) for job in range(first, first + 9)) for first in (0, 1)]
    nodes = [(7, depth, (stem, 20, 0)) for stem in stems for depth in range(2, 10)]
    saved = {path_of(node): node[0] for node in unpack(0, pack(0, nodes, room))}
    assert all(path_of(node).startswith(tuple(saved)) for node in nodes)
    assert all(bound == 0 for path, bound in saved.items() if path not in map(path_of, nodes))


def test_a_wide_search_writes_a_small_file(path):
    instance = draw("heads-tails", 300, top=10**6, machines=100)
    result = solve(instance, BARE, prune=lambda node: False, checkpoint=path, node_limit=200)
    assert result.stats.nodes == 200 and 2**20 < path.stat().st_size < 9 * 2**20


def test_a_writer_that_is_killed_leaves_nothing_for_good(path):
    script = """
import os, signal, sys, bnb
os.fsync = lambda file: os.kill(os.getpid(), signal.SIGKILL)
bnb.solve(bnb.UnitDelay([1, 2]), checkpoint=sys.argv[1])
"""
    assert subprocess.run(**python(script, path)).returncode == -signal.SIGKILL
    assert [each.suffix for each in path.parent.iterdir()] == [".tmp"]
    bnb.solve(bnb.UnitDelay([1, 2]), checkpoint=path)
    assert list(path.parent.iterdir()) == [path]


def test_an_older_releases_file_is_removed_once_it_is_stale(path):
    fresh, stale = (path.with_name(f".bnb-{digit * 16}.tmp") for digit in "01")
    fresh.touch()
    stale.touch()
    os.utime(stale, (0, 0))
    atomic.write(path, b"")
    assert fresh.exists() and not stale.exists()


def test_a_live_writers_file_is_left_alone(path, monkeypatch):
    def write_meanwhile(file):
        monkeypatch.undo()
        atomic.write(path.with_name("other"), b"second")

    monkeypatch.setattr("os.fsync", write_meanwhile)
    atomic.write(path, b"first")
    assert sorted(each.read_bytes() for each in path.parent.iterdir()) == [b"first", b"second"]


def test_a_path_that_cannot_be_written_fails_at_once(tmp_path):
    with pytest.raises(FileNotFoundError, match="cannot write the checkpoint"):
        bnb.solve(hard("flowshop"), checkpoint=tmp_path / "missing" / "run")
    with pytest.raises(ValueError, match="not a file"):
        bnb.solve(hard("flowshop"), checkpoint=tmp_path)
