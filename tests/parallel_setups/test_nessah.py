"""The paper's method, and the instances on which it fails as printed."""

import numpy as np
import pytest
from hypothesis import given, settings

import bnb
from bnb.kernels.parallel_setups.dispatch import PriorityRule, by_rule
from bnb.kernels.parallel_setups.list_tree import obeys_triangle
from bnb.kernels.runtime.control import Control
from bnb.problems.parallel_setups import uniform
from bnb.solvers.encoding import plan_of
from tests.parallel_setups.support import REFERENCE, SEARCH_ONLY, instances, optimum
from tests.support import STRATEGIES, assert_optimal, encode, label, solve, start

RULES = {"FS-active", "swap", "memory"}


def without_setups(machines, release, processing):
    return bnb.ParallelSetups(machines, release, processing, np.zeros((len(release),) * 2, int))


@pytest.mark.parametrize("rules", [set(), *({rule} for rule in sorted(RULES)), RULES], ids=label)
@settings(max_examples=80)
@given(instances() | instances(triangle=True))
def test_rules_keep_an_optimum(rules, instance):
    result = solve(instance, SEARCH_ONLY | RULES - rules, method="nessah")
    assert_optimal(instance, result, optimum(instance))


@pytest.mark.parametrize("rules", [set(), RULES], ids=label)
@settings(max_examples=150)
@given(instances(max_jobs=7))
def test_the_queue_keeps_an_optimum_just_below_the_cutoff(rules, instance):
    run, best = start(instance, SEARCH_ONLY | {"network"} | RULES - rules), optimum(instance)
    run.record(run.encoding.scale.scaled_cost(best) + 1, plan_of(np.arange(instance.n_jobs)))
    assert_optimal(instance, run.execute(), best)


def test_the_queue_cuts():
    instance, without = uniform(10, 3), SEARCH_ONLY | {"network"}
    nodes = [solve(instance, without | more).stats.nodes for more in (set(), {"queue"})]
    assert 1.5 * nodes[0] < nodes[1]


@pytest.mark.parametrize("rule", sorted(RULES))
def test_each_rule_cuts(rule):
    instance = uniform(10, 2, spread=0.6, least_share=0, most_share=0)
    assert solve(instance, SEARCH_ONLY | RULES - {rule}, method="nessah").stats.cuts[rule] > 0


@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize("name", ["n15-m2-a0.6"])
def test_reference_optima(name, strategy):
    instance, best = REFERENCE[name]
    assert_optimal(instance, bnb.solve(instance, method="nessah", strategy=strategy), best)


@settings(max_examples=200)
@given(instances())
def test_the_bound_is_valid(instance):
    least = (instance.release + instance.processing).sum()
    assert least <= bnb.lower_bounds(instance)["NCY"] <= optimum(instance)


def test_the_bound_is_srpt_on_one_machine():
    # The short job interrupts the long one: they end at 2 and 11.
    assert bnb.lower_bounds(without_setups(1, [0, 1], [10, 1])) == {"NCY": 13}


def test_the_bound_takes_off_whole_setups():
    """Taking off only an m-th of each, as printed, gives 6.5."""
    instance = bnb.ParallelSetups(2, [0] * 3, [1] * 3, 2 - 2 * np.eye(3, dtype=int))
    assert (bnb.lower_bounds(instance)["NCY"], optimum(instance)) == (5, 6)


TRAPS = {
    "Theorem 2 without the triangle inequality": bnb.ParallelSetups(
        2, [1, 0, 1, 1], [1, 5, 4, 2], [[0, 2, 0, 0], [0, 0, 1, 1], [0, 2, 0, 0], [0, 2, 2, 0]]
    ),
    "Theorem 3 with credit for being early": without_setups(
        2, [0, 0, 1, 1, 6, 6], [4, 4, 1, 1, 1, 1]
    ),
    "Corollary 1 on ties": without_setups(2, [0] * 3, [1] * 3),
    "setups added to a node's releases": bnb.ParallelSetups(
        2, [0] * 4, [1] * 4, [[0, 0, 3, 0], [3, 0, 0, 1], [0, 2, 0, 0], [1, 3, 0, 0]]
    ),
}


@pytest.mark.parametrize("method", ["nessah", "auto"])
@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize("trap", TRAPS)
def test_counterexamples_to_the_printed_rules(trap, strategy, method):
    result = solve(TRAPS[trap], SEARCH_ONLY, method=method, strategy=strategy)
    assert_optimal(TRAPS[trap], result, optimum(TRAPS[trap]))


@given(instances())
def test_the_triangle_inequality_is_tested(instance):
    setup, jobs = instance.setup, range(instance.n_jobs)
    expected = all(
        setup[i, k] <= setup[i, j] + setup[j, k] for i in jobs for j in jobs for k in jobs if i != k
    )
    assert obeys_triangle(encode(instance).shop, Control()) == expected


@pytest.mark.parametrize(
    ("release", "processing", "setup", "first"),
    [
        # Job 1 would end first, but job 0 can start far sooner.
        (
            [0, 6],
            [10, 2],
            [[0, 0], [0, 0]],
            {PriorityRule.ECT: 1, PriorityRule.PRTF: 0, PriorityRule.PRTS: 0},
        ),
        # The same, and only PRTS sees the long setup from job 0 to job 1.
        (
            [0, 6],
            [10, 2],
            [[0, 9], [0, 0]],
            {PriorityRule.ECT: 1, PriorityRule.PRTF: 0, PriorityRule.PRTS: 1},
        ),
    ],
)
def test_priority_rules(release, processing, setup, first):
    shop = encode(bnb.ParallelSetups(1, release, processing, setup)).shop
    assert {rule: by_rule(shop, rule, Control())[0, 0] for rule in PriorityRule} == first


def test_the_generator_follows_the_paper():
    instance = uniform(200, 4, spread=1.5, least_share=0.2, most_share=0.5, seed=3)
    shorter = np.minimum.outer(instance.processing, instance.processing) * (1 - np.eye(200))
    assert 1 <= instance.processing.min() < 5 < 95 < instance.processing.max() <= 100
    assert 3600 < instance.release.max() <= 50.5 * 200 * 1.5 / 4
    assert (abs(instance.setup - 0.35 * shorter) <= 0.15 * shorter + 0.5).all()
    assert instance == uniform(200, 4, 1.5, 0.2, 0.5, seed=3) != uniform(200, 4, 1.5, 0.2, 0.5)
    assert not obeys_triangle(encode(instance).shop, Control())
    with pytest.raises(ValueError, match="least share first"):
        uniform(5, 2, least_share=0.6)
