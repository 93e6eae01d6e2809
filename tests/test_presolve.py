"""Instances with one oddity, which presolve takes out."""

from random import Random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import bnb
from bench.families import draw
from bnb.kernels.flowshop.suffix_tree import SuffixTree
from bnb.kernels.runtime.control import INFINITE
from bnb.kernels.runtime.team import Team
from bnb.kernels.search.sweep import Sweep
from bnb.problems import flowshop, parallel_setups
from bnb.solvers.encoding import plan_of
from tests.flowshop import brute
from tests.parallel_setups import support
from tests.support import assert_optimal, assert_sound, encode, solve

SEEDS = st.integers(0, 2**32)
SEARCH = {"shortcut", "root bound", "blend", "smoothing"}


def odd_flowshop(instance, seed):
    random, times = Random(seed), np.array([getattr(instance, name) for name in instance._fields])
    times[:2] += random.choice([0, 0, 3, 100])
    for _ in range(random.randint(0, 2)):
        times[:2, random.randrange(instance.n_jobs)] += random.choices([0, 5, 40, 1000], k=2)
    return bnb.Flowshop(*times)


def odd_parallel(instance, seed):
    random, release, processing = Random(seed), instance.release.copy(), instance.processing.copy()
    release += random.choice([0, 20, 60, 1000]) * np.array([random.randrange(3) for _ in release])
    for _ in range(random.randint(0, 2)):
        processing[random.randrange(len(release))] += random.choice([0, 300, 10**6])
    return bnb.ParallelSetups(instance.machines, release, processing, instance.setup)


@settings(max_examples=200)
@given(brute.flowshops(max_jobs=6), SEEDS, st.sampled_from([set(), {"heuristic"}]))
def test_flowshops_keep_their_optimum(instance, seed, without):
    odd = odd_flowshop(instance, seed)
    assert_optimal(odd, solve(odd, SEARCH | without), brute.optimum(odd))


@settings(max_examples=200)
@given(support.instances(), SEEDS, st.sampled_from([set(), {"heuristic"}]))
def test_parallel_setups_keep_their_optimum(instance, seed, without):
    odd = odd_parallel(instance, seed)
    assert_optimal(odd, solve(odd, SEARCH | without), support.optimum(odd))


def test_a_job_may_wait_out_the_gap_to_bridge_a_setup():
    setup = [[0, 0, 0], [0, 0, 900], [0, 900, 0]]
    instance = bnb.ParallelSetups(1, [0, 100, 100], [1, 1, 1], setup)
    assert_optimal(instance, solve(instance, SEARCH | {"heuristic"}), 101 + 102 + 103)


def oddities():
    first, second = flowshop.uniform(25).p1, flowshop.uniform(25).p2
    plain, only = parallel_setups.uniform(20, 2, spread=0.6), 10**7 * (np.arange(25) == 3)

    def parallel(release, processing):
        times = plain.release + release[:20], plain.processing + processing[:20]
        return bnb.ParallelSetups(2, *times, plain.setup)

    return {
        "near constant": bnb.Flowshop(first + 10**7, second + 10**7),
        "long on both machines": bnb.Flowshop(first + only, second + only),
        "long on the first": bnb.Flowshop(first + only, second),
        "long on the second": bnb.Flowshop(first, second + only),
        "long in parallel": parallel(0 * only, only),
        "late": parallel(only, 0 * only),
        "waves": parallel(np.arange(25) % 2 * 10**7, 0 * only),
    }


@pytest.mark.parametrize("name", oddities())
def test_an_oddity_costs_next_to_nothing(name):
    instance, seen = oddities()[name], []
    result = bnb.solve(instance, node_limit=30_000, on_incumbent=seen.append)
    assert (result.status, "presolve" in result.stats.phases) == ("optimal", True)
    assert all(instance.evaluate(each.schedule) == each.objective for each in seen)
    assert result.stats.nodes <= 30_000


def test_it_steps_aside_for_hooks_and_constraints():
    instance = oddities()["near constant"]
    constrained = bnb.Flowshop(instance.p1, instance.p2, frozen=[3])
    for result in (
        bnb.solve(instance, bound=lambda node: 0, node_limit=100),
        bnb.solve(constrained, node_limit=100),
    ):
        assert "presolve" not in result.stats.phases
    passed = bnb.solve(instance, prune=lambda node: False)
    assert_optimal(instance, passed, bnb.solve(instance).objective)


@pytest.mark.parametrize(
    "limit", [{"node_limit": 50}, {"gap": 1e-4}, {"absolute_gap": 900}, {"memory_limit": 10**5}]
)
def test_limits_reach_the_parts(limit):
    instance = draw("days", 80)
    result = bnb.solve(instance, **{"node_limit": 5000} | limit)
    assert_sound(instance, result, bnb.solve(instance).objective)
    assert result.status == "feasible"
    assert result.stats.nodes <= limit.get("node_limit", 5000)


def test_a_checkpoint_keeps_the_parts_that_are_solved(tmp_path):
    instance = draw("days", 100)
    whole, runs = bnb.solve(instance), []
    while not runs or (runs[-1].status != "optimal" and len(runs) < 30):
        runs.append(
            bnb.solve(instance, node_limit=whole.stats.nodes // 2, checkpoint=tmp_path / "run")
        )
        assert_sound(instance, runs[-1], whole.objective)
    assert_optimal(instance, runs[-1], whole.objective)
    assert len(runs) > 1


def test_a_checkpoint_keeps_the_open_nodes_of_a_part(tmp_path):
    instance, runs = oddities()["near constant"], []
    best, without = bnb.solve(instance).objective, {"heuristic", "extended network"}
    while not runs or (runs[-1].status != "optimal" and len(runs) < 40):
        runs.append(solve(instance, without, node_limit=40_000, checkpoint=tmp_path / "run"))
        assert_sound(instance, runs[-1], best)
    assert_optimal(instance, runs[-1], best)
    assert len(runs) > 3 and all("presolve" in run.stats.phases for run in runs)


def test_an_error_in_a_callback_comes_out_of_a_part():
    def fail(solution):
        seen.append(solution)
        if len(seen) > 1:
            raise KeyError

    seen = []
    with pytest.raises(KeyError):
        bnb.solve(oddities()["near constant"], on_incumbent=fail)


@settings(max_examples=150)
@given(brute.flowshops(), SEEDS, st.booleans())
def test_the_sweep_from_the_end_finds_the_optimum(instance, seed, is_tight):
    odd = odd_flowshop(instance, seed)
    encoding = encode(odd)
    best, tree = encoding.scale.scaled_cost(brute.optimum(odd)), SuffixTree(encoding.shop)
    sweep = Sweep(tree, Team(), 10**5, True)
    (cost, moves), _ = sweep.run(best + 1 if is_tight else INFINITE, INFINITE)
    assert cost == sweep.bound == best == encoding.cost(plan_of(tree.plan_of(moves)[:, 0]))


def test_times_of_all_magnitudes_take_few_nodes():
    assert bnb.solve(draw("all magnitudes", 35), node_limit=20_000).status == "optimal"
