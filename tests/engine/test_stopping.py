import math
import threading
import time

import pytest

import bnb
from tests.engine.kit import (
    BARE,
    Knapsack,
    assert_consistent,
    assert_valid,
    draw,
    every_problem,
    hard,
    searched,
)
from tests.support import STRATEGIES, assert_optimal, assert_sound, solve

LATE = 2.0  # far above the promised 0.25 s, which bench/ measures, as a test's machine may be busy


@every_problem
@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize("without", [(), BARE, ("heuristic",)], ids=["all", "dives", "sweeps"])
def test_a_stop_at_any_node_count_is_sound(kind, strategy, without):
    instance, optimum = searched(kind, 50)
    for limit in range(solve(instance, without, strategy=strategy).stats.nodes + 1)[:40]:
        result = solve(instance, without, strategy=strategy, node_limit=limit)
        assert_valid(instance, result, optimum)
        assert result.stats.nodes <= limit and (without or result.schedule)
        assert result.stop_reason == ("finished" if result.status == "optimal" else "node_limit")


@every_problem
def test_a_stop_at_any_moment_is_sound(kind):
    instance, optimum = searched(kind, 3000)
    for step in range(12):
        for without in ((), BARE):
            assert_valid(instance, solve(instance, without, time_limit=step * 0.0005), optimum)


@every_problem
@pytest.mark.resources
@pytest.mark.parametrize(
    "options",
    [{}, {"threads": 2}, {"prune": lambda node: False}],
    ids=["plain", "threads", "prune"],
)
def test_the_time_limit_holds_on_a_large_instance(kind, options):
    instance, start = hard(kind), time.perf_counter()
    result = bnb.solve(instance, time_limit=0.1, **options)
    assert 0.08 < time.perf_counter() - start < 0.1 + LATE
    assert result.stop_reason == "time_limit"
    if "prune" not in options:
        assert_consistent(instance, result)


@every_problem
@pytest.mark.parametrize("limit", ["time_limit", "memory_limit"])
def test_a_limit_of_zero_still_gives_a_schedule(kind, limit):
    instance = hard(kind)
    result = bnb.solve(instance, **{"time_limit": 30, limit: 0})
    assert_consistent(instance, result)
    assert result.stop_reason == limit


@every_problem
def test_a_stop_requested_beforehand_is_kept(kind):
    instance, stop = hard(kind), threading.Event()
    stop.set()
    result = bnb.solve(instance, stop=stop)
    assert_consistent(instance, result)
    assert (result.stop_reason, result.stats.nodes) == ("stopped", 0)


@every_problem
@pytest.mark.resources
@pytest.mark.parametrize("threads", [1, 2])
def test_a_stop_from_another_thread(kind, threads):
    instance, stop = hard(kind), threading.Event()
    threading.Timer(0.1, stop.set).start()
    result = bnb.solve(instance, stop=stop, threads=threads)
    assert_consistent(instance, result)
    assert result.stop_reason == "stopped" and result.stats.seconds < 0.1 + LATE


@pytest.mark.resources
def test_a_slow_hook_does_not_delay_a_stop():
    result = bnb.solve(hard("flowshop"), prune=lambda node: time.sleep(0.05), time_limit=0.1)
    assert result.stats.seconds < 0.1 + LATE


@every_problem
@pytest.mark.parametrize("gap", [0.05, 0.5, math.inf])
def test_the_gap_ends_a_run(kind, gap):
    instance, optimum = searched(kind, 3000)
    result = solve(instance, BARE, gap=gap)
    assert_valid(instance, result, optimum)
    assert result.gap <= gap
    assert result.stop_reason == ("finished" if result.status == "optimal" else "gap")


@every_problem
def test_the_absolute_gap_ends_a_run(kind):
    instance, optimum = searched(kind, 3000)
    first = solve(instance, BARE, gap=math.inf)
    distance = first.objective - first.lower_bound
    assert solve(instance, BARE, absolute_gap=distance).objective == first.objective
    result = solve(instance, BARE, absolute_gap=max(distance - 1, 0))
    assert_valid(instance, result, optimum)
    assert result.objective - result.lower_bound < max(distance, 1)


def test_the_absolute_gap_is_in_true_units_wherever_the_clock_starts():
    plain = draw("parallel-setups", 20, seed=1, top=100, low=1)
    late = bnb.ParallelSetups(
        2, 60 * plain.release + 10**9, 60 * plain.processing, 60 * plain.setup
    )
    near, far = bnb.solve(plain, absolute_gap=50), bnb.solve(late, absolute_gap=60 * 50)
    assert far.stop_reason == "gap" and far.objective == 60 * near.objective + 20 * 10**9
    assert 0 < far.objective - far.lower_bound <= 60 * 50
    assert bnb.solve(Knapsack(12), absolute_gap=10**4).stop_reason == "gap"


def test_a_gap_that_looks_like_a_percentage_gets_a_warning():
    for call in (bnb.solve, lambda instance, gap: bnb.solve_many([instance], gap=gap)):
        with pytest.warns(UserWarning, match="gap is a share.* 0.05 for 5%") as caught:
            call(draw("flowshop", 3), gap=5)
        assert caught[0].filename == __file__


def test_an_infinite_gap_stops_at_the_first_schedule():
    seen = []
    result = bnb.solve(hard("flowshop"), gap=math.inf, on_incumbent=seen.append, time_limit=30)
    assert (result.stop_reason, len(seen)) == ("gap", 1)


@every_problem
@pytest.mark.parametrize("strategy", STRATEGIES)
def test_every_memory_limit_is_sound_and_a_small_one_is_enough(kind, strategy):
    instance, optimum = searched(kind, 3000)
    for limit in (2**power for power in range(6, 20, 2)):
        result = bnb.solve(instance, memory_limit=limit, strategy=strategy, node_limit=2000)
        assert_sound(instance, result, optimum)
    assert_optimal(instance, solve(instance, BARE, memory_limit=2**18, strategy=strategy), optimum)


@every_problem
def test_initial_is_checked_and_never_made_worse(kind):
    instance, optimum = searched(kind, 300)
    best = bnb.solve(instance)
    for initial in (best.schedule, best.to_dict()["schedule"]):
        assert bnb.solve(instance, initial=initial, time_limit=0).objective == optimum
        assert_optimal(instance, solve(instance, BARE, initial=initial), optimum)
    with pytest.raises(bnb.InstanceError, match="appears 0 times"):
        bnb.solve(instance, initial=best.schedule[1:])


@pytest.mark.parametrize(
    ("option", "value", "error"),
    [
        ("strategy", "widest", ValueError),
        ("method", "magic", ValueError),
        ("time_limit", -1, ValueError),
        ("time_limit", math.nan, ValueError),
        ("node_limit", "9", TypeError),
        ("gap", None, TypeError),
        ("absolute_gap", -1, ValueError),
        ("checkpoint_tag", 1, TypeError),
        ("checkpoint_tag", "without a file", ValueError),
        ("threads", 0, ValueError),
        ("threads", 1.5, TypeError),
        ("seed", None, TypeError),
        ("prune", 3, TypeError),
        ("stop", True, TypeError),
        ("checkpoint", 3, TypeError),
        ("executor", "cluster", TypeError),
    ],
)
def test_a_bad_option_is_named(option, value, error):
    with pytest.raises(error, match=option):
        bnb.solve(draw("flowshop", 3), **{option: value})
