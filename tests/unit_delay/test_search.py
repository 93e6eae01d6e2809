import pickle
from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import bnb
from bnb.kernels.runtime.control import Halt
from bnb.kernels.unit_delay.guided import GuidedTree
from bnb.kernels.unit_delay.moukrim import TESTS, MoukrimTree
from bnb.problems.unit_delay import few_delays, uniform
from tests.support import STRATEGIES, assert_optimal, assert_sound, solve, start
from tests.unit_delay.reference import delays, lb, makespan, optimum, shop

DEVICES = {
    "auto": ("heuristic", "fractional", "twins", "same slot", "memory"),
    "moukrim": ("heuristic", *TESTS, "twins", "same slot", "waiting"),
}
UNATTAINED = (8,) * 9 + (0,) * 3  # the root bound is 19, and the optimum 20


@pytest.mark.parametrize(
    ("method", "device"), [(method, name) for method, names in DEVICES.items() for name in names]
)
@settings(max_examples=40)
@given(delay=delays())
def test_each_device_alone(method, device, delay):
    instance = bnb.UnitDelay(delay)
    result = solve(instance, set(DEVICES[method]) - {device}, method=method)
    assert_optimal(instance, result, optimum(delay))


@pytest.mark.parametrize(("method", "strategy"), list(product(DEVICES, STRATEGIES)))
@given(delay=delays(max_jobs=9), heuristic=st.booleans(), threads=st.integers(1, 2))
def test_all_together_on_one_thread_or_two(method, strategy, delay, heuristic, threads):
    instance, without = bnb.UnitDelay(delay), () if heuristic else ["heuristic"]
    result = solve(instance, without, method=method, strategy=strategy, threads=threads)
    assert_optimal(instance, result, optimum(delay))


@pytest.mark.parametrize("seed", range(40))
def test_few_delays_whose_bound_is_often_unattained(seed):
    instance = few_delays(10, 2 + seed % 2, seed)
    best = optimum(instance.delay.tolist())
    for method, without in product(DEVICES, [(), ["heuristic"], ["heuristic", "fractional"]]):
        assert_optimal(instance, solve(instance, without, method=method), best)


def test_memory_cuts_refuted_states():
    without = ["heuristic", "fractional"]
    instance = bnb.UnitDelay([0] * 5 + [10] * 10)
    remembering, forgetting = solve(instance, without), solve(instance, [*without, "memory"])
    assert remembering.objective == forgetting.objective
    assert remembering.stats.nodes < forgetting.stats.nodes


@pytest.mark.parametrize("seed", range(30))
def test_sixty_jobs_of_few_delays_take_few_nodes(seed):
    assert bnb.solve(few_delays(60, 2 + seed % 3, seed), node_limit=2000).status == "optimal"


@pytest.mark.parametrize("method", DEVICES)
@pytest.mark.parametrize(
    ("delay", "best"),
    [
        ([], 0),
        ([0], 2),
        ([10**9] * 50, 10**9 + 51),
        ([2**55, 0, 7, 2**54], 2**55 + 2),
        ([10**9 + value for value in UNATTAINED], 10**9 + 20),
        ([10**9 + value for value in UNATTAINED] + [0, 5, 10**6], 10**9 + 20),
    ],
)
def test_the_size_of_the_delays_does_not_matter(method, delay, best):
    instance = bnb.UnitDelay(delay)
    assert_optimal(instance, bnb.solve(instance, method=method, memory_limit=10**6), best)


@pytest.mark.parametrize(("method", "strategy"), list(product(DEVICES, STRATEGIES)))
def test_stopping_at_any_node_is_sound(method, strategy):
    instance = bnb.UnitDelay(UNATTAINED)
    options = {"without": ["fractional"], "method": method, "strategy": strategy}
    nodes = solve(instance, **options).stats.nodes
    assert nodes > 5
    for limit in range(nodes):
        result = solve(instance, node_limit=limit, **options)
        assert_sound(instance, result, 20)
        assert result.stats.nodes <= limit


@pytest.mark.parametrize("method", DEVICES)
@pytest.mark.parametrize("limit", [{"time_limit": 0}, {"memory_limit": 1}, {"gap": 0.5}])
def test_any_limit_leaves_a_schedule(method, limit):
    instance = bnb.UnitDelay(UNATTAINED)
    result = bnb.solve(instance, method=method, **limit)
    assert_sound(instance, result, 20)
    assert result.stop_reason in limit


@pytest.mark.resources
@pytest.mark.parametrize("method", DEVICES)
def test_a_large_instance_stops_with_a_schedule_and_a_bound(method):
    instance = uniform(100_000, 0.5)
    result = bnb.solve(instance, method=method, time_limit=0.2)
    assert result.stop_reason == "time_limit"
    order = [row.job for row in result.schedule if row.machine == 0]
    assert len(set(order)) == 100_000
    assert makespan(instance.delay.tolist(), order) == result.schedule[-1].end == result.objective
    assert result.lower_bound == lb(instance.delay.tolist())


def test_a_seed_fixes_the_run():
    instance = few_delays(60, 4, 3)
    one, two = bnb.solve(instance, seed=5), bnb.solve(instance, seed=5)
    assert (one.schedule, one.stats.nodes) == (two.schedule, two.stats.nodes)


def test_an_initial_schedule_is_kept():
    instance = uniform(100, 2.5)
    best = bnb.solve(instance)
    assert bnb.solve(instance, initial=best.schedule, time_limit=0).objective == best.objective


@pytest.mark.parametrize(
    "tree",
    [
        GuidedTree(shop(UNATTAINED, 7), steps=16, twins=True, same_slot=True),
        MoukrimTree(shop(UNATTAINED, 7), TESTS, True, True, True, heuristic=False),
    ],
)
def test_a_pickled_tree_searches_alike(tree):
    def search(tree):
        run = start(bnb.UnitDelay(UNATTAINED))
        with pytest.raises(Halt):
            run.search(tree)
        return run.objective, run.nodes, run.cuts

    assert search(pickle.loads(pickle.dumps(tree))) == search(tree)
    assert search(tree)[0] == 20


@settings(max_examples=40)
@given(delays(), st.sampled_from([set(), {"heuristic"}]))
def test_the_simplex_method_refutes_no_target_that_can_be_met(delay, without):
    instance = bnb.UnitDelay(delay)
    assert_optimal(instance, solve(instance, {"shortcut", "fractional"} | without), optimum(delay))


def test_the_simplex_method_alone_refutes_and_rounds():
    instance = bnb.UnitDelay([400] * 450 + [0] * 150)
    result = solve(instance, {"shortcut", "fractional"}, node_limit=0)
    assert result.status == "optimal"
    assert result.objective > bnb.lower_bounds(instance)["LB"]
