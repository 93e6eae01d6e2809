"""Whole runs: unusual instances, limits, threads and warm starts."""

import time

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import bnb
from bnb.kernels.parallel_setups.annealing import Annealer
from bnb.kernels.parallel_setups.dispatch import by_release
from bnb.kernels.runtime.control import Control
from bnb.problems.parallel_setups import uniform
from tests.parallel_setups.support import REFERENCE, SEARCH_ONLY, instances, operations, optimum
from tests.support import STRATEGIES, assert_optimal, assert_sound, encode, label, solve

METHODS = ("auto", "nessah")
CROWDED, CROWDED_OPTIMUM = REFERENCE["n25-m3-a0.6"]


@pytest.mark.parametrize("method", METHODS)
@settings(max_examples=150)
@given(instances() | instances(tops=(0, 7, 10**4, 10**13)), st.sampled_from(STRATEGIES))
def test_small_instances(method, instance, strategy):
    result = bnb.solve(instance, method=method, strategy=strategy)
    assert_optimal(instance, result, optimum(instance))


@pytest.mark.parametrize("without", [set(), {"beam", "sweep"}, {"heuristic"}], ids=label)
@pytest.mark.parametrize("name", REFERENCE)
def test_reference_optima(name, without):
    instance, best = REFERENCE[name]
    assert_optimal(instance, solve(instance, without), best)


@pytest.mark.parametrize("without", [set(), {"beam", "sweep"}], ids=label)
@pytest.mark.parametrize("threads", [2, 3])
def test_threads(threads, without):
    instance, best = REFERENCE["n40-m3-a0.6"]
    assert_optimal(instance, solve(instance, without, threads=threads), best)


def test_the_papers_method_on_two_threads():
    instance, best = REFERENCE["n15-m2-a0.6"]
    assert_optimal(instance, bnb.solve(instance, method="nessah", threads=2), best)


@settings(max_examples=30)
@given(instances(tops=(5, 10**4, 10**5, 10**12)))
def test_rounded_networks(instance):
    assert_optimal(instance, solve(instance, SEARCH_ONLY), optimum(instance))


def test_the_scale_and_origin_of_time_do_not_matter():
    scale, origin = 60_000, 1_700_000_000_123
    instance = bnb.ParallelSetups(
        3, CROWDED.release * scale + origin, CROWDED.processing * scale, CROWDED.setup * scale
    )
    result = bnb.solve(instance, node_limit=50_000)
    assert_optimal(instance, result, CROWDED_OPTIMUM * scale + 25 * origin)


def test_fine_time_units_still_get_a_network():
    noise = np.random.default_rng(0).integers(0, 1000, 25)
    instance = bnb.ParallelSetups(
        3, CROWDED.release * 1000, CROWDED.processing * 1000 + noise, CROWDED.setup * 1000
    )
    result = bnb.solve(instance, node_limit=200_000)
    assert result.status == "optimal"
    assert 0 < instance.evaluate(result.schedule) - 1000 * CROWDED_OPTIMUM < 1000 * 25 * 25


@pytest.mark.parametrize("method", METHODS)
def test_no_jobs_and_spare_machines(method):
    assert bnb.solve(bnb.ParallelSetups(2, [], [], []), method=method).objective == 0
    instance = uniform(300, 10**6)
    alone = (instance.release + instance.processing).sum()
    assert_optimal(instance, bnb.solve(instance, method=method), alone)


def test_no_setups_and_no_release_dates_need_no_search():
    instance = uniform(300, 7, spread=0, least_share=0, most_share=0)
    order = instance.processing.argsort().tolist()
    best = sum(row.end for first in range(7) for row in operations(instance, order[first::7]))
    assert_optimal(instance, bnb.solve(instance, node_limit=0), best)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    "limit",
    [
        *({"node_limit": nodes} for nodes in (0, 7, 300)),
        *(
            {"memory_limit": size, "node_limit": 3000}
            for size in (0, 10**4, 10**5, 10**6, 3 * 10**6)
        ),
        {"time_limit": 0},
        {"gap": 0.02, "node_limit": 3000},
    ],
    ids=label,
)
def test_limits_leave_a_sound_result(limit, method):
    result = bnb.solve(CROWDED, method=method, **limit)
    assert_sound(CROWDED, result, CROWDED_OPTIMUM)
    assert result.stats.nodes <= limit.get("node_limit", 0)


@pytest.mark.resources
@pytest.mark.parametrize(("n_jobs", "method"), [(500, "auto"), (500, "nessah"), (2000, "auto")])
def test_large_instances_stop_on_time(n_jobs, method):
    instance = uniform(n_jobs, 5)
    start = time.perf_counter()
    result = bnb.solve(instance, method=method, time_limit=0.6)
    assert time.perf_counter() - start < 1.6
    assert 0 < result.lower_bound < result.objective == instance.evaluate(result.schedule)


def test_a_warm_start_on_any_machines_is_kept():
    best = bnb.solve(CROWDED).schedule
    late = [row._replace(machine=2 - row.machine, start=row[2] + 5, end=row[3] + 5) for row in best]
    assert bnb.solve(CROWDED, initial=late, time_limit=0).objective == CROWDED_OPTIMUM


def test_short_runs_on_a_checkpoint_finish(tmp_path):
    instance, best = REFERENCE["n25-m3-a0.6"]
    bounds = []
    while best not in bounds:
        result = bnb.solve(instance, node_limit=40, checkpoint=tmp_path / "run")
        assert_sound(instance, result, best)
        bounds.append(result.lower_bound)
        assert len(bounds) < 200
    assert len(bounds) > 1
    assert bounds == sorted(bounds)


def test_a_seed_fixes_the_run():
    one, other = (bnb.solve(CROWDED, seed=5) for _ in range(2))
    assert (one.schedule, one.stats.nodes) == (other.schedule, other.stats.nodes)


@given(instances())
def test_annealing_keeps_true_costs(instance):
    encoding = encode(instance)
    start = by_release(encoding.shop)
    annealer = Annealer(encoding.shop, Control(), start, 1)
    annealer.run(3000, 10, 0.1)
    cost = instance.evaluate(encoding.schedule(annealer.plan))
    assert optimum(instance) <= encoding.scale.true_cost(annealer.cost) == cost
    assert annealer.cost <= encoding.cost(start)


def test_annealing_comes_close():
    shop = encode(CROWDED).shop
    annealer = Annealer(shop, Control(), by_release(shop), 0)
    annealer.run(300_000, 50, 3)
    assert encode(CROWDED).scale.true_cost(annealer.cost) <= 1.003 * CROWDED_OPTIMUM


def test_times_too_large_for_a_grid_are_searched_without_one():
    setup = [[2**48 + (3 * row + column) % 7 for column in range(7)] for row in range(7)]
    instance = bnb.ParallelSetups(1, [0] * 7, [2**44 + job % 3 for job in range(7)], setup)
    expected = bnb.solve(instance, method="nessah").objective
    assert_optimal(instance, solve(instance, {"heuristic", "shortcut"}), expected)
