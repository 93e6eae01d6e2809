"""Every bound and rule against brute force, with the heuristics off lest they hide a cut."""

import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import bnb
from bnb.problems.flowshop import taillard, uniform
from bnb.solvers.run import PlanRun
from tests.flowshop.brute import enumerated, flowshops, optimum
from tests.support import STRATEGIES, assert_optimal, assert_sound, encode, solve

METHODS = ("auto", "bb1", "bb2", "gharbi")
RULES = {"precedence", "rival", "window", "memory", "pairs", "triples", "reductions"}
RULES |= {"splitting", "endings"}
BOUNDS = {"blend", "prices", "fixing", "per-job bounds"}
BARE = {"heuristic", "shortcut", "smoothing", "presolve"}


def just_above(instance, best):
    """A start one step from optimal, which makes every filter cut as close as it can."""
    order = [row.job for row in best.schedule if row.machine == 0]
    swaps = [order[:k] + order[k : k + 2][::-1] + order[k + 2 :] for k in range(len(order))]
    encoding = encode(instance)
    schedules = [
        encoding.schedule(np.array([(job, 0) for job in swap], np.int32)) for swap in swaps
    ]
    worse = [rows for rows in schedules if instance.evaluate(rows) > best.objective]
    return min(worse, key=instance.evaluate, default=None)


@given(flowshops(max_jobs=6))
def test_the_two_brute_forces_agree(instance):
    assert optimum(instance) == enumerated(instance)


@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize("method", METHODS)
@given(flowshops(), st.sampled_from([set(), BARE, BARE | {"sweep"}, BARE | {"exact lags"}]))
def test_all_devices_together(method, strategy, instance, without):
    result = solve(instance, without, method=method, strategy=strategy)
    assert_optimal(instance, result, optimum(instance))


@pytest.mark.parametrize("device", sorted(RULES | BOUNDS))
@settings(max_examples=30)
@given(flowshops(max_jobs=7), st.sampled_from(METHODS[:3]))
def test_each_device_alone(device, instance, method):
    result = solve(instance, BARE | (RULES | BOUNDS) - {device}, method=method)
    assert_optimal(instance, result, optimum(instance))


@pytest.mark.parametrize("method", METHODS)
@given(flowshops(), st.sets(st.sampled_from([*sorted(RULES | BOUNDS), "exact lags"])))
def test_a_tight_cutoff_keeps_the_optimum(method, instance, without):
    initial = just_above(instance, bnb.solve(instance))
    result = solve(instance, BARE | without, method=method, initial=initial)
    assert_optimal(instance, result, optimum(instance))


@pytest.mark.parametrize("seed", range(6))
def test_methods_agree_where_the_gap_is_real(seed):
    instance = uniform(15, (10, 100)[seed % 2], seed % 3 / 2, seed)
    best = solve(instance, BARE | RULES - {"memory"}, method="gharbi")
    for method in METHODS:
        for initial in (None, just_above(instance, best)):
            result = solve(instance, BARE, method=method, initial=initial, threads=1 + seed % 2)
            assert_optimal(instance, result, best.objective)


@given(flowshops(max_jobs=7), st.sampled_from([7, 10**3, 10**6, 10**9, 10**12]), st.booleans())
def test_any_time_scale(instance, factor, ragged):
    noise = np.arange(instance.n_jobs) ** 2 * ragged
    large = bnb.Flowshop(*(factor * getattr(instance, name) + noise for name in instance._fields))
    for method in METHODS:
        assert_optimal(large, solve(large, BARE, method=method), optimum(large))


@given(flowshops(), st.sampled_from(METHODS), st.integers(0, 30))
def test_a_node_limit_leaves_a_valid_bound(instance, method, limit):
    result = solve(instance, BARE | {"prices"}, method=method, node_limit=limit)
    assert_sound(instance, result, optimum(instance))
    assert result.stats.nodes <= limit


@pytest.mark.parametrize("limit", [10**5, 10**6, 10**7])
def test_little_memory_means_a_smaller_network(limit):
    instance = uniform(18, 100, 1, seed=3)
    result = solve(instance, BARE, memory_limit=limit)
    assert_optimal(instance, result, bnb.solve(instance).objective)


def test_next_to_no_memory_is_a_clean_stop():
    instance = uniform(18, 100, 1, seed=3)
    result = solve(instance, BARE, memory_limit=1000)
    assert result.stop_reason == "memory_limit"
    assert_sound(instance, result, bnb.solve(instance).objective)


@pytest.mark.parametrize("method", METHODS)
def test_trees_survive_pickling(method, monkeypatch):
    instance = uniform(12, 100, 1, seed=1)
    expected = bnb.solve(instance).objective
    search, trees = PlanRun.open, []

    def open_a_copy(run, tree, *cutoff):
        trees.append(tree)
        return search(run, pickle.loads(pickle.dumps(tree)), *cutoff)

    monkeypatch.setattr(PlanRun, "open", open_a_copy)
    assert_optimal(instance, solve(instance, BARE | {"sweep", "prices"}, method=method), expected)
    assert trees


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize(
    ("n_jobs", "seed", "expected"), [(20, 873654221, 10079), (50, 1328042058, 50043)]
)
def test_taillard_on_one_or_two_threads(n_jobs, seed, expected, threads):
    instance = taillard(n_jobs, seed)
    assert_optimal(instance, bnb.solve(instance, threads=threads), expected)


@pytest.mark.parametrize(
    "times",
    [
        pytest.param([(1, 1), (1, 1), (0, 0), (0, 0)], id="twins eliminate each other"),
        pytest.param([(2, 1), (1, 1), (0, 0), (0, 0)], id="a rival must be unplaced"),
        pytest.param([(2, 1), (1, 2), (0, 0), (1, 0)], id="windows must be strict"),
    ],
)
@pytest.mark.parametrize("method", METHODS)
def test_counterexamples_to_the_printed_rules(times, method):
    instance = bnb.Flowshop(*times)
    assert_optimal(instance, solve(instance, BARE, method=method), enumerated(instance))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("longest", [30, 10**6], ids=["exact lags", "coarse lags"])
def test_a_series_of_short_runs_reaches_the_optimum(method, longest, tmp_path):
    instance = uniform(13, longest, 1, seed=2)
    best, options = (
        bnb.solve(instance).objective,
        {"method": method, "checkpoint": tmp_path / "run"},
    )
    runs = [solve(instance, {"heuristic", "prices"}, node_limit=20, **options)]
    while runs[-1].status != "optimal" and len(runs) < 300:
        assert_sound(instance, runs[-1], best)
        runs.append(solve(instance, {"heuristic", "prices"}, node_limit=50, **options))
    assert_optimal(instance, runs[-1], best)
    assert len(runs) > 1
