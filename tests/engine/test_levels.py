"""Sweeps that are saved at a level, and sweeps that are spread over a cluster."""

import os
import pickle
import signal
import threading
import time
from functools import cache
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import bnb
from bnb.engine import levels, path_table, paths
from bnb.engine.checkpoint import CheckpointFile
from bnb.kernels.flowshop.blend import BlendTree
from bnb.kernels.flowshop.shop import Relations
from bnb.kernels.runtime.control import INFINITE, Control
from bnb.kernels.runtime.team import Team
from bnb.kernels.search.replay import replay
from bnb.kernels.search.sweep import Sweep
from bnb.solvers.flowshop.extended import Core
from bnb.solvers.run import PlanRun
from tests.engine.kit import assert_valid, draw
from tests.support import assert_optimal, encode, solve

cluster_sweep = pytest.importorskip("bnb.engine.cluster_sweep")

WITHOUT = (
    *("heuristic", "beam", "shortcut", "prices", "smoothing", "presolve"),
    *("ng paths", "places", "extended network"),
)
SHOPS = {
    "flowshop": lambda: draw("flowshop", 15, top=100, low=1),
    "parallel-setups": lambda: draw("parallel-setups", 9, top=100, low=1),
}
every_sweep = pytest.mark.parametrize("kind", SHOPS)


@cache
def solved(kind):
    instance = SHOPS[kind]()
    return instance, bnb.solve(instance).objective, solve(instance, WITHOUT).stats


def weak_tree(n_jobs, seed=0):
    instance = draw("flowshop", n_jobs, seed, top=100, low=1)
    return BlendTree(Relations(encode(instance).shop, Control(), False, False, 0, 0), [0])


@pytest.fixture
def sent(monkeypatch):
    """Send even narrow levels to the cluster, in several rounds, and list the sweep after each."""
    steps, advance = [], cluster_sweep.ClusterSweep.advance

    def spy(self, *arguments):
        outcome = advance(self, *arguments)
        steps.append((self.depth, self.count, {each.address for each in self._level}))
        return outcome

    monkeypatch.setattr(cluster_sweep.ClusterSweep, "advance", spy)
    monkeypatch.setattr(levels, "PAUSE_WIDTH", 1)
    monkeypatch.setattr(levels, "CLUSTER_WIDTH", 20)
    monkeypatch.setattr(cluster_sweep, "FEWEST_STATES", 10)
    monkeypatch.setattr(cluster_sweep, "ROUND_STATES", 100)
    monkeypatch.setattr(cluster_sweep, "MOST_ROUNDS", 2)
    monkeypatch.setattr("bnb.engine.remote.WORKER_LIST_SECONDS", 0.05)
    return steps


@given(st.integers(1, 30), st.integers(0, 6), st.sampled_from([2, 300, 70_000]), st.randoms())
def test_paths_are_the_same_as_a_tree_and_as_a_table(count, depth, top, random):
    rows = {tuple(random.choice([0, 1, top]) for _ in range(depth)) for _ in range(count)}
    table = paths.sort_rows(np.array(list(rows), np.min_scalar_type(top)))
    tree = paths.to_tree(table, span=7)
    assert tree.sizes.tolist() == [len({row[:k] for row in rows}) for k in range(depth + 1)]
    assert paths.to_table(tree, span=7).tolist() == table.tolist()
    assert set(map(tuple, table.tolist())) == rows


@given(st.integers(0, 3), st.sampled_from([2, 300, 70_000]), st.integers(0, 99))
def test_a_table_keeps_its_paths_as_they_are_divided_and_extended(own_moves, top, seed):
    random, rows = np.random.default_rng(seed), np.zeros((1, 0), np.uint8)
    with patch.object(path_table, "OWN_MOVES", own_moves):
        table = path_table.PathTable.of(rows)
        for _ in range(6):
            parents = [random.integers(len(rows), size=size) for size in (9, 0, 5)]
            moves = [paths.encode(random.choice([0, top], len(p)), p * 0, 1) for p in parents]
            parts = [table.take(p).followed_by(m) for p, m in zip(parents, moves, strict=True)]
            table = path_table.PathTable.joined(parts).compacted()
            rows = np.column_stack([rows[np.concatenate(parents)], np.concatenate(moves)])
            for each in table, path_table.PathTable.of(rows):
                assert each.rows().tolist() == rows.tolist() and each.own.shape[1] <= own_moves
                assert len(each.stems) == len(
                    {tuple(row) for row in rows[:, : each.stems.shape[1]]}
                )


@pytest.mark.parametrize("threads", [1, 2])
def test_a_sweep_goes_on_from_any_level_as_it_would_have(threads):
    tree, team = weak_tree(11), Team(Control(), threads)
    whole, saved = Sweep(tree, team, 10**6, True), []
    while (best := whole.advance(INFINITE, INFINITE, 1)[0]) is None:
        saved.append((whole.paths(), whole.nodes))
    for level, nodes in saved:
        replay(resumed := Sweep(tree, team, 10**6, True), level, INFINITE)
        cost, plan = resumed.run(INFINITE, INFINITE)[0]
        assert (cost, nodes + resumed.nodes) == (best[0], whole.nodes)
        assert encode(draw("flowshop", 11, top=100, low=1)).cost(plan) == cost
    team.close()
    assert len(saved) == 11


def test_a_trail_that_is_pruned_on_the_way_still_leads_to_the_best():
    instance, sweep = draw("flowshop", 60, top=100, low=1), Sweep(weak_tree(60), Team(), 8000, True)
    cost, plan = sweep.run(INFINITE, INFINITE)[0]
    assert sweep.nodes > 400_000 and encode(instance).cost(plan) == cost


def test_what_a_narrow_sweep_dropped_is_not_forgotten():
    tree = weak_tree(11)
    narrow = Sweep(tree, Team(), 5, True)
    while narrow.depth < 6:
        narrow.advance(INFINITE, INFINITE, 1)
    replay(wide := Sweep(tree, Team(), 10**6, True), narrow.paths(), INFINITE, narrow.dropped)
    assert wide.run(INFINITE, INFINITE)[0][0] > wide.bound == narrow.dropped


@every_sweep
def test_a_checkpoint_costs_no_nodes(kind, tmp_path):
    instance, optimum, plain = solved(kind)
    result = solve(instance, WITHOUT, checkpoint=tmp_path / "run")
    assert_optimal(instance, result, optimum)
    assert result.stats.nodes == plain.nodes and "search" not in result.stats.phases


@every_sweep
def test_short_runs_go_on_level_by_level(kind, tmp_path, monkeypatch):
    (instance, optimum, plain), file = solved(kind), tmp_path / "run"
    advance, results, depths = levels.Levels.advance, [], set()

    def a_few_levels(self, cutoff):
        self.turns = getattr(self, "turns", 0) + 1
        if self.turns > 3:
            self._run.control.halt("stopped")
            self._run.check()
        return advance(self, cutoff)

    monkeypatch.setattr(levels.Levels, "advance", a_few_levels)
    monkeypatch.setattr(levels, "PAUSE_WIDTH", 1)
    while not results or results[-1].status != "optimal":
        results.append(solve(instance, WITHOUT, checkpoint=file))
        assert_valid(instance, results[-1], optimum)
        depths.add(len(CheckpointFile(file).read()[1].get("sweep sizes", ())))
        assert len(results) < 60
    assert len(depths) > 3 and not any("search" in each.stats.phases for each in results)
    assert sum(each.stats.nodes for each in results) < 1.1 * plain.nodes


def stall(monkeypatch, reason, seconds):
    """From its third level on, the proof's sweep lasts for so long, and then the run ends."""
    advance = levels.Levels.advance

    def too_slow(self, cutoff):
        if self.depth >= 3:
            self._run.started -= seconds
            self._run.control.halt(reason)
        return advance(self, cutoff)

    monkeypatch.setattr(levels.Levels, "advance", too_slow)
    monkeypatch.setattr(levels, "PAUSE_WIDTH", 1)


def fail_twice(instance, without=WITHOUT, **options):
    assert solve(instance, without, **options).status != "optimal"
    for _ in range(2):
        with pytest.warns(UserWarning, match="too short"):
            assert solve(instance, without, **options).status != "optimal"


@pytest.mark.parametrize(("reason", "limit"), [("time_limit", 100), ("stopped", None)])
def test_dives_take_over_from_a_level_that_outlasts_every_run(reason, limit, tmp_path, monkeypatch):
    instance, optimum, _ = solved("flowshop")
    stall(monkeypatch, reason, 100)
    fail_twice(instance, **(options := {"checkpoint": tmp_path / "run", "time_limit": limit}))
    assert_optimal(instance, solve(instance, WITHOUT, **options), optimum)


def test_a_run_that_outlasts_those_that_were_stopped_sweeps_again(tmp_path, monkeypatch):
    instance, optimum, _ = solved("flowshop")
    with monkeypatch.context() as change:
        stall(change, "stopped", 0)
        fail_twice(instance, checkpoint=tmp_path / "run")
    monkeypatch.setattr("bnb.solvers.saved_sweep.MORE_TIME", 1e-9)
    monkeypatch.setattr("bnb.solvers.run.HEAD_START_NODES", 1)
    result = solve(instance, WITHOUT, checkpoint=tmp_path / "run")
    assert_optimal(instance, result, optimum)
    assert {"search", "sweep"} <= result.stats.phases.keys()


def test_dives_that_take_over_keep_the_sweeps_network(tmp_path, monkeypatch):
    instance, trees, begin = draw("flowshop", 40, top=100, low=1), [], PlanRun.open
    best, without = bnb.solve(instance), {"heuristic", "shortcut", "smoothing", "endings"}
    options = {"checkpoint": tmp_path / "run", "time_limit": 100, "initial": best.schedule}
    monkeypatch.setattr(Core, "explore", lambda self: None)
    stall(monkeypatch, "time_limit", 100)
    fail_twice(instance, without, **options)

    def spy(self, tree, *arguments):
        trees.append(type(tree).__name__)
        return begin(self, tree, *arguments)

    monkeypatch.setattr(PlanRun, "open", spy)
    assert_optimal(instance, solve(instance, without, **options), best.objective)
    assert trees == ["PathTree"]


def test_a_run_with_no_room_for_the_saved_level_leaves_it_for_one_that_has(tmp_path, monkeypatch):
    (instance, optimum, _), file = solved("flowshop"), tmp_path / "run"
    solve(instance, WITHOUT, checkpoint=file, node_limit=200)
    header, arrays = CheckpointFile(file).read()
    with monkeypatch.context() as change:
        change.setattr(PlanRun, "widest", lambda self, tree: 3)
        assert_valid(instance, solve(instance, WITHOUT, checkpoint=file, node_limit=60), optimum)
    later_header, later_arrays = CheckpointFile(file).read()
    assert later_header["sweep"]["dropped"] == header["sweep"]["dropped"]
    assert later_arrays["sweep sizes"].tolist() == arrays["sweep sizes"].tolist()
    result = solve(instance, WITHOUT, checkpoint=file)
    assert_optimal(instance, result, optimum)
    assert "search" not in result.stats.phases


def test_workers_carry_paths_longer_than_their_own_moves(client, sent, tmp_path):
    def set_own_moves(count):
        from bnb.engine import path_table

        path_table.OWN_MOVES = count

    (instance, optimum, _), usual = solved("flowshop"), path_table.OWN_MOVES
    client.run(set_own_moves, 3)
    try:
        options = {"executor": client, "checkpoint": tmp_path / "run"}
        assert_valid(instance, solve(instance, WITHOUT, node_limit=1500, **options), optimum)
        assert sent[-1][0] > 3
        assert_optimal(instance, solve(instance, WITHOUT, **options), optimum)
    finally:
        client.run(set_own_moves, usual)


@every_sweep
def test_workers_expand_the_same_states(kind, client, sent):
    instance, optimum, plain = solved(kind)
    result = solve(instance, WITHOUT, executor=client)
    assert_optimal(instance, result, optimum)
    assert result.stats.nodes == pytest.approx(plain.nodes, rel=0.02)  # ties may fall otherwise
    assert max(len(addresses) for _, _, addresses in sent) == 2
    assert "search" not in result.stats.phases


def test_a_level_from_a_cluster_is_saved_and_goes_on_anywhere(client, sent, tmp_path):
    (instance, optimum, plain), file = solved("flowshop"), tmp_path / "run"
    first = solve(instance, WITHOUT, executor=client, checkpoint=file, node_limit=200)
    assert_valid(instance, first, optimum)
    assert len(CheckpointFile(file).read()[1]["sweep sizes"]) == sent[-1][0] + 1
    saved = file.read_bytes()
    for executor in client, None:
        file.write_bytes(saved)
        result = solve(instance, WITHOUT, executor=executor, checkpoint=file)
        assert_optimal(instance, result, optimum)
        assert result.stats.nodes < plain.nodes and "search" not in result.stats.phases


@pytest.mark.parametrize("victims", [1, 2])
def test_a_lost_worker_costs_a_level_and_all_of_them_no_proof(victims, client, sent, monkeypatch):
    (instance, optimum, _), merge = solved("flowshop"), cluster_sweep.ClusterSweep._merge
    alive = list(client.run(os.getpid).values())

    def kill(self, *arguments):
        while len(sent) == 5 and len(alive) > 2 - victims:
            os.kill(alive.pop(), signal.SIGKILL)
        return merge(self, *arguments)

    monkeypatch.setattr(cluster_sweep.ClusterSweep, "_merge", kill)
    assert_optimal(instance, solve(instance, WITHOUT, executor=client), optimum)
    depths = [depth for depth, _, _ in sent]
    assert len(alive) == 2 - victims and (depths == sorted(depths)) == (victims == 1)
    client.wait_for_workers(2)


def test_the_two_copies_of_a_shards_paths_stay_apart(client, sent, monkeypatch):
    """Dask drops all but one replica of a result, and may keep that on the other worker."""
    merge, counts = cluster_sweep.ClusterSweep._merge, set()

    def check(self, *arguments):
        for _, _, tables in self._level:
            holders = client.who_has(list(tables.values()))
            assert {at: list(holders[table.key]) for at, table in tables.items()} == {
                at: [at] for at in tables
            }
            counts.add(len(tables))
        return merge(self, *arguments)

    monkeypatch.setattr(cluster_sweep.ClusterSweep, "_merge", check)
    solve(solved("flowshop")[0], WITHOUT, executor=client, node_limit=1500)
    assert counts == {2}


def test_a_worker_that_has_forgotten_its_shards_is_noticed(client, sent, monkeypatch):
    (instance, optimum, _), merge = solved("flowshop"), cluster_sweep.ClusterSweep._merge

    def forget(self, *arguments):
        if len(sent) == 4:  # as when Dask spills it to disk
            address, holder = min(self._holders.items())
            copy = client.submit(lambda it: pickle.loads(pickle.dumps(it)), holder, workers=address)
            self._holders[address] = copy
        return merge(self, *arguments)

    monkeypatch.setattr(cluster_sweep.ClusterSweep, "_merge", forget)
    result = solve(instance, WITHOUT, executor=client)
    assert_optimal(instance, result, optimum)
    assert sent[3][0] == sent[4][0] == sent[5][0] == sent[6][0] - 1


def test_a_level_that_is_lost_every_time_ends_the_run(client, sent, monkeypatch):
    merge = cluster_sweep.ClusterSweep._merge

    def lose(self, *arguments):
        if self._is_whole and sent and self.depth == sent[0][0] + 1:
            self._level = []  # so the levels before it are done again, and succeed
            raise cluster_sweep.Lost
        return merge(self, *arguments)

    monkeypatch.setattr(cluster_sweep.ClusterSweep, "_merge", lose)
    monkeypatch.setattr(cluster_sweep, "MAX_LOSSES", 2)
    with pytest.raises(ConnectionError, match="keeps losing"):
        solve(solved("flowshop")[0], WITHOUT, executor=client, time_limit=20)


def test_workers_with_little_memory_keep_the_bound_valid(client, sent, monkeypatch):
    instance, optimum, _ = solved("flowshop")
    submit = cluster_sweep.ClusterSweep._submit

    def small(self, address, *arguments):
        if address not in self._holders:
            made = cluster_sweep.Shards, 30_000, True, *self._remote.parts
            self._holders[address] = client.submit(*made, workers=address, pure=False)
        return submit(self, address, *arguments)

    monkeypatch.setattr(cluster_sweep.ClusterSweep, "_submit", small)
    result = solve(instance, WITHOUT, executor=client)
    assert_optimal(instance, result, optimum)
    assert sent and "search" in result.stats.phases


@pytest.mark.resources
def test_workers_hold_no_shard_after_a_stop(client, sent):
    def held():
        return {key for keys in client.has_what().values() for key in keys}

    before, stop = held(), threading.Event()
    stop.is_set = lambda: len(sent) > 2
    result = solve(solved("flowshop")[0], WITHOUT, executor=client, stop=stop)
    deadline = time.monotonic() + 30
    while held() - before:
        assert time.monotonic() < deadline
        time.sleep(0.02)
    assert result.stop_reason == "stopped"
