"""The run without the hook, the schedules that are built beside it, and what is reported."""

import logging
import pickle
import threading
import time

import pytest

import bnb
from tests.engine import kit
from tests.engine.kit import Knapsack, draw, every_problem, hard
from tests.support import assert_optimal, solve


@every_problem
def test_a_hook_that_never_cuts_costs_no_proof(kind):
    instance = draw(kind, 40, top=100, low=1, machines=3)
    plain, hooked = bnb.solve(instance), bnb.solve(instance, prune=lambda node: False)
    assert_optimal(instance, hooked, plain.objective)
    assert hooked.stats.nodes <= 1.05 * plain.stats.nodes
    assert (
        hooked.stats.hooks["prune"].calls <= 40 * len(plain.stats.history) + hooked.stats.nodes / 10
    )


@every_problem
def test_the_free_optimum_bounds_any_hook(kind):
    instance = draw(kind, 20, top=100, low=1, machines=3)
    free = bnb.solve(instance)
    result = bnb.solve(
        instance, prune=lambda node: node.depth == 20, node_limit=free.stats.nodes + 2000
    )
    assert (result.status, result.lower_bound >= free.objective) == ("unknown", True)


@every_problem
def test_a_strict_hook_is_proved_although_the_free_run_never_ends(kind):
    instance = hard(kind)
    assert bnb.solve(instance, prune=lambda node: True).status == "infeasible"


@pytest.mark.parametrize("kind", ["heads-tails", "parallel-setups"])
@pytest.mark.parametrize("n_jobs", [30, 50])
def test_a_hook_that_fixes_the_first_jobs_gets_a_good_schedule(kind, n_jobs):
    instance = draw(kind, n_jobs, top=100, low=1, machines=3)
    frozen = [[17, 4], [9, 25], [2, 11]]

    def strays(node):
        row = node.operations[-1]
        place = sum(other.machine == row.machine for other in node.operations) - 1
        return (
            row.job != frozen[row.machine][place] if place < 2 else row.job in (17, 4, 9, 25, 2, 11)
        )

    declared = instance.replace(frozen=frozen)
    stop, good = threading.Event(), 1.05 * bnb.solve(declared, gap=0.02).objective

    def watch(solution):
        assert declared.evaluate(solution.schedule) == solution.objective
        if solution.objective <= good:
            stop.set()

    result = bnb.solve(instance, prune=strays, on_incumbent=watch, stop=stop, node_limit=10**5)
    assert result.objective <= good


@every_problem
def test_hooked_runs_repeat(kind):
    instance = draw(kind, 14, top=100, low=1, machines=3)
    breaks = kit.position(3, 2)
    results = [
        bnb.solve(instance, prune=lambda node: breaks(node.operations), node_limit=5000)
        for _ in range(2)
    ]
    assert len({(each.schedule, each.stats.nodes) for each in results}) == 1
    assert results[0].stats.nodes <= 5000


@every_problem
def test_hooks_are_called_on_the_callers_thread(kind):
    threads = set()
    instance = draw(kind, 25, top=100, low=1, machines=3)
    bnb.solve(instance, prune=lambda node: threads.add(threading.get_ident()), threads=2)
    assert threads == {threading.get_ident()}


@pytest.mark.parametrize("kind", [*kit.KINDS, "own"])
@pytest.mark.parametrize("strategy", ["depth-first", "beam"])
def test_stats_count_what_each_hook_did(kind, strategy):
    calls = dict.fromkeys(["prune", "bound", "on_incumbent", "cuts"], 0)

    def counted(name, answer):
        def hook(node):
            calls[name] += 1
            time.sleep(0.001 * (calls[name] == 1))
            calls["cuts"] += (result := answer()) is True
            return result

        return hook

    hooks = {
        "prune": counted("prune", lambda: calls["prune"] % 7 == 0),
        "bound": counted("bound", lambda: -(10**9)),
        "on_incumbent": counted("on_incumbent", lambda: None),
    }
    if kind == "own":
        result = bnb.solve(Knapsack(8), strategy=strategy, **hooks)
    else:
        result = solve(
            kit.searched(kind, 300)[0], kit.BARE, strategy=strategy, node_limit=500, **hooks
        )
    stats = result.stats.hooks
    assert {name: each.calls for name, each in stats.items()} == {
        name: calls[name] for name in hooks if calls[name]
    }
    assert (stats["prune"].cuts, stats["bound"].cuts) == (calls["cuts"], 0)
    assert stats["prune"].seconds >= 0.001
    assert result.to_dict()["stats"]["hooks"]["prune"]["calls"] == calls["prune"]
    assert pickle.loads(pickle.dumps(result)).stats.hooks == stats


def test_stats_have_no_hooks_that_were_not_given():
    result = bnb.solve(draw("flowshop", 5))
    assert result.stats.hooks == {} and "hooks" not in result.to_dict()["stats"]


def test_the_log_shows_the_bound_rise(caplog):
    with caplog.at_level(logging.INFO, "bnb"):
        result = bnb.solve(draw("flowshop", 60, top=100, low=1))
    bounds = [record.args[1] for record in caplog.records if "bound" in record.msg]
    assert 1 < len(bounds) < 30 and bounds == sorted(set(bounds)) and bounds[-1] <= result.objective
