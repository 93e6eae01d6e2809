import os
import signal
import threading
import time
from concurrent.futures import CancelledError

import pytest

import bnb
from bnb.registry import solver_for
from tests.engine import kit
from tests.engine.kit import (
    BARE,
    Knapsack,
    assert_valid,
    brute_force,
    draw,
    every_problem,
    hard,
    searched,
)
from tests.support import STRATEGIES, assert_optimal, solve

cluster = pytest.importorskip("bnb.engine.cluster")


@every_problem
def test_workers_reach_the_optimum(kind, client, replies):
    (instance, optimum), strategy = searched(kind, 10_000), STRATEGIES[kit.KINDS.index(kind) % 2]
    assert_optimal(instance, solve(instance, BARE, executor=client, strategy=strategy), optimum)
    assert len(set(replies)) == 2


@every_problem
def test_every_methods_trees_reach_the_workers(kind, client, replies):
    instance, optimum = searched(kind, 300)
    without = (
        "heuristic",
        "beam",
        "sweep",
        "shortcut",
        "prices",
        "fractional",
        "weights",
    )
    for method in solver_for(instance).methods:
        replies.clear()
        assert_optimal(instance, solve(instance, without, executor=client, method=method), optimum)
        assert replies, method


@every_problem
def test_prune_runs_on_the_workers(kind, client, replies):
    instance, breaks = draw(kind, 5, low=1), kit.position(3, 1)
    result = solve(instance, BARE, executor=client, prune=lambda node: breaks(node.operations))
    assert_optimal(instance, result, brute_force(instance, breaks))
    assert replies


def test_what_workers_cut_is_not_taken_for_a_changed_hook(client, replies, tmp_path):
    instance, options = draw("flowshop", 7, low=1), {"checkpoint": tmp_path / "run"}
    optimum = brute_force(instance)

    def refusing(costs):
        return lambda node: node.depth == 7 and node.bound in costs

    first = solve(instance, BARE, executor=client, prune=refusing([optimum]), **options)
    assert replies and first.objective > optimum
    with pytest.warns(UserWarning, match="could not be shown"):
        assert_optimal(instance, bnb.solve(instance, prune=refusing([]), **options), optimum)


def test_a_problem_of_ones_own(client, replies):
    problem = Knapsack(16)
    assert bnb.solve(problem, executor=client).objective == problem.optimum()
    assert replies


def test_a_hooks_exception_comes_back_from_a_worker(client, replies):
    driver = os.getpid()

    def bound(node):
        if os.getpid() != driver:
            raise MemoryError("mine")
        return 0

    with pytest.raises(MemoryError, match="mine"):
        solve(searched("flowshop", 3000)[0], BARE, executor=client, bound=bound)


def test_limits_and_checkpoints_hold(client, replies, tmp_path):
    instance, optimum = searched("flowshop", 10_000)
    options = {"executor": client, "checkpoint": tmp_path / "run"}
    result = solve(instance, BARE, node_limit=5000, **options)
    assert_valid(instance, result, optimum)
    assert (result.stats.nodes, result.stop_reason) == (5000, "node_limit")
    stop, begun = threading.Event(), len(replies)
    stop.is_set = lambda: len(replies) > begun + 2  # with tasks in flight
    assert_valid(instance, solve(instance, BARE, stop=stop, **options), optimum)
    assert_optimal(instance, solve(instance, BARE, **options), optimum)


@pytest.mark.resources
def test_workers_hold_nothing_afterwards(client, replies):
    def held():
        return {key for keys in client.has_what().values() for key in keys}

    before, stop = held(), threading.Event()  # the client has served other tests
    stop.is_set = lambda: len(replies) > 2
    assert solve(hard("flowshop"), BARE, executor=client, stop=stop).stop_reason == "stopped"
    deadline = time.monotonic() + 30
    while held() - before:
        assert time.monotonic() < deadline
        time.sleep(0.02)


def test_a_worker_killed_in_mid_search_loses_no_node(client, replies, tmp_path):
    instance, optimum = searched("flowshop", 10_000)
    driver, marker, calls = os.getpid(), tmp_path / "killed", []

    def bound(node):
        calls.append(node)
        if os.getpid() != driver and len(calls) == 500 and not marker.exists():
            marker.touch()
            os.kill(os.getpid(), signal.SIGKILL)
        return 0

    assert_optimal(instance, solve(instance, BARE, executor=client, bound=bound), optimum)
    assert marker.exists()
    client.wait_for_workers(2)


@every_problem
@pytest.mark.parametrize("rerun", [False, True], ids=["given up", "rerun"])
def test_a_lost_reply_leaves_no_trace_in_a_workers_memory(
    kind, rerun, client, replies, monkeypatch
):
    """Every third reply is lost after the worker has done the work, and remembered it."""
    receive, submit, orders = cluster.Cluster._receive, cluster.Cluster._submit, {}

    def remember(self, thread, *call):
        orders[id(thread)] = call
        return submit(self, thread, *call)

    def lose(self, search, number, reply):
        if len(replies) % 3 == 1:
            thread = self._threads[number]
            reply = (
                submit(self, thread, *orders[id(thread)]).result() if rerun else CancelledError()
            )
        receive(self, search, number, reply)

    monkeypatch.setattr(cluster.Cluster, "_submit", remember)
    monkeypatch.setattr(cluster.Cluster, "_receive", lose)
    monkeypatch.setattr("bnb.engine.remote.WORKER_LIST_SECONDS", 0.01)
    instance, optimum = searched(kind, 300)
    assert_optimal(instance, solve(instance, BARE, executor=client), optimum)


def test_a_closed_client_is_an_error(client, replies):
    closed = type(client)(client.scheduler.address, set_as_default=False)
    closed.close()
    with pytest.raises(ConnectionError, match="closed"):
        solve(searched("flowshop", 3000)[0], BARE, executor=closed)
