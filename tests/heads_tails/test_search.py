"""The trees and their rules against brute force, alone and together."""

import pickle
from random import Random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import bnb
from bnb.kernels.heads_tails.carlier_tree import CarlierTree
from bnb.kernels.heads_tails.cover_tree import CoverTree
from bnb.kernels.heads_tails.full_tree import FullTree
from bnb.kernels.heads_tails.list_tree import ListTree
from bnb.kernels.heads_tails.loads import list_loads
from bnb.kernels.heads_tails.packing_tree import PackingTree
from bnb.kernels.heads_tails.paths import Paths
from bnb.kernels.runtime.control import Control
from bnb.kernels.search.dive import Diver
from bnb.problems.heads_tails import long_and_short, wide
from bnb.solvers.heads_tails.params import Params
from bnb.solvers.heads_tails.rounding import round_paths
from tests.heads_tails.support import instances, jobs_of, optimum, rows_of
from tests.support import STRATEGIES, assert_optimal, solve

RULES = {"weights", "windows", "idle time", "equal length", "memory"}
SEARCH_ONLY = {"heuristic", "bounds", "cover"}
ANY_KIND = instances() | instances(plain=True) | instances(machines=(1,), min_jobs=4)


@pytest.mark.parametrize("rule", ["none", *sorted(RULES)])
@settings(max_examples=120)
@given(instance=ANY_KIND)
def test_each_rule_alone_keeps_the_optimum(rule, instance):
    result = solve(instance, SEARCH_ONLY | RULES - {rule})
    assert_optimal(instance, result, optimum(instance))


@pytest.mark.parametrize(
    "without",
    [(), {"shortcut"}, {"heuristic", "bounds"}, SEARCH_ONLY, {*SEARCH_ONLY, "carlier", "packing"}],
)
@settings(max_examples=150)
@given(instance=ANY_KIND, strategy=st.sampled_from(STRATEGIES), threads=st.sampled_from((1, 1, 2)))
def test_all_rules_together_keep_the_optimum(without, instance, strategy, threads):
    result = solve(instance, without, strategy=strategy, threads=threads)
    assert_optimal(instance, result, optimum(instance))


@settings(max_examples=200)
@given(ANY_KIND, st.randoms(use_true_random=False), st.integers(0, 2))
def test_a_pickled_tree_finds_the_optimum_under_any_weights(instance, random, slack):
    jobs, target = jobs_of(instance), optimum(instance) + slack
    weights = np.array([random.randint(length // 2, length) for _, length, _ in rows_of(instance)])
    paths = Paths(jobs, weights, 1, target)
    trees = [ListTree(jobs, 0, paths, True, True), FullTree(jobs)]
    for priced in (paths, None):
        loads = list_loads(jobs, target, priced, 200, 10**9, Control())
        trees.append(CoverTree(jobs, 0, priced, loads))
    trees += [PackingTree(jobs, 0, paths, True)] if jobs.is_plain else []
    trees += [CarlierTree(jobs, jobs, target, True)] if jobs.machines == 1 else []
    for tree in trees:
        diver = Diver(pickle.loads(pickle.dumps(tree)), Control())
        left, cost, plan = [(0, 0, (b"", -1, -1))], target + 1, None
        while left:
            left, _, found, _ = diver.dive(left, cost, 10**9, 60)
            cost, plan = found or (cost, plan)
        assert cost == jobs.cost(plan) == optimum(instance)


@pytest.mark.parametrize("seed", range(8))
def test_the_search_agrees_with_the_whole_solver_beyond_brute_force(seed):
    lengths = wide(16, 1, longest=1000, seed=seed).processing
    for instance in (
        long_and_short(12, 3, 60, seed),
        wide(14, 3, 0.7, 50, seed),
        wide(14, 1, 1.0, 50, seed),
        bnb.HeadsTails(2 + seed % 3, [0] * 16, lengths, [0] * 16),
    ):
        best = bnb.solve(instance).objective
        assert_optimal(instance, solve(instance, SEARCH_ONLY | {"weights", "carlier"}), best)
        assert_optimal(instance, solve(instance, {"heuristic"}, threads=2), best)


@pytest.mark.parametrize("n_jobs", [20, 25])
def test_a_few_jobs_with_large_times_take_few_nodes(n_jobs):
    instance = wide(n_jobs, n_jobs // 5, 0.05, 10**4)
    assert bnb.solve(instance, node_limit=200_000).status == "optimal"


@settings(max_examples=100)
@given(ANY_KIND, st.randoms(use_true_random=False), st.sampled_from([(), {"heuristic"}]))
def test_times_too_large_for_the_grid(small, random, without):
    columns = small.release, small.processing, small.delivery
    times = [
        [10**13 * time + random.randint(0, 9) for time in column.tolist()] for column in columns
    ]
    instance = bnb.HeadsTails(small.machines, *times)
    assert_optimal(instance, solve(instance, without), optimum(instance))


def test_two_machines_split_large_numbers_that_have_no_even_split():
    lengths = np.random.default_rng(1).integers(1, 10**14, 36)
    result = bnb.solve(bnb.HeadsTails(2, [0] * 36, lengths, [0] * 36), node_limit=10**8)
    assert result.status == "optimal"
    assert result.objective > -(-lengths.sum() // 2)


@pytest.mark.parametrize("seed", range(3))
def test_the_cover_reaches_beyond_one_word_of_jobs(seed):
    """Triples that fill 23 machines exactly, and which no heuristic is there to find."""
    cuts = np.sort(np.random.default_rng(seed).integers(1500, 4500, (23, 2)))
    lengths = np.diff(np.c_[np.zeros(23, int), np.add(cuts, [0, 500]), np.full(23, 7001)]).ravel()
    instance = bnb.HeadsTails(23, [0] * 69, lengths, [0] * 69)
    assert_optimal(instance, solve(instance, {"heuristic"}, node_limit=10**6), 7001)


@pytest.mark.parametrize("seed", range(6))
def test_targets_from_below_agree_with_the_list_tree(seed):
    instance = wide(15, 5, 0.1, 10 ** (2 + seed), seed)
    best = solve(instance, {"cover"}).objective
    assert_optimal(instance, solve(instance, SEARCH_ONLY), best)


@pytest.mark.parametrize("seed", range(3))
def test_rounding_ends_in_an_exact_cover(seed):
    instance = wide(24, 8, 0.1, 10**4, seed)
    jobs, best = jobs_of(instance), bnb.solve(instance).objective
    plan, _ = round_paths(jobs, Params(), best, best + 50, 10**9, Random(seed), Control())
    assert sorted(plan[:, 0]) == list(range(24))
    assert jobs.cost(plan) == best
