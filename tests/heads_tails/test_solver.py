"""Hooks, limits, sizes and odd inputs."""

import threading
import time
from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import bnb
from bnb.problems.heads_tails import long_and_short, wide
from tests.heads_tails.support import every_schedule, instances, jobs_of, optimum
from tests.support import STRATEGIES, assert_optimal, assert_sound, solve

SMALL = instances(machines=(1, 2, 3), max_jobs=5)


def sequences_of(operations):
    machines = {row.machine for row in operations}
    return frozenset(
        tuple((row.job, row.start, row.end) for row in operations if row.machine == machine)
        for machine in machines
    )


def hard_instance():
    return wide(60, 12, 0.1, 10**6, seed=1)


@given(SMALL)
def test_a_prune_hook_meets_every_schedule_once_by_its_canonical_path(instance):
    leaves, jobs = {}, jobs_of(instance)

    def refuse_leaves(node):
        if node.depth == instance.n_jobs:
            leaves[node.operations] = [[row.job, row.machine] for row in node.operations]
        return node.depth == instance.n_jobs

    assert (
        solve(instance, {"heuristic"}, prune=refuse_leaves, symmetric=True).status == "infeasible"
    )
    assert Counter(map(sequences_of, leaves)) == Counter(every_schedule(instance))
    for path in list(leaves.values())[::7]:
        renumbered = [(job, jobs.machines - 1 - machine) for job, machine in path]
        by_machine = np.array(sorted(renumbered, key=lambda move: move[1]), np.int32)
        assert jobs.canonical(by_machine).tolist() == path


@settings(max_examples=120)
@given(SMALL, st.integers(0, 99), st.sampled_from(STRATEGIES), st.sampled_from([(), {"heuristic"}]))
def test_a_prune_hook_is_a_side_constraint(instance, salt, strategy, without):
    def is_banned(sequences):
        """Some jobs may not start at certain times, nor follow certain others."""
        return any(
            hash((salt, job, start, sequence[place - 1][0] if place else -1)) % 4 == 0
            for sequence in sequences
            for place, (job, start, _) in enumerate(sequence)
        )

    costs = [
        max(end + instance.delivery[job] for sequence in schedule for job, _, end in sequence)
        for schedule in every_schedule(instance)
        if not is_banned(schedule)
    ]
    result = solve(
        instance,
        without,
        prune=lambda node: is_banned(sequences_of(node.operations)),
        strategy=strategy,
    )
    if costs:
        assert_optimal(instance, result, min(costs))
        assert not is_banned(sequences_of(result.schedule))
    else:
        assert result.status == "infeasible"


@settings(max_examples=100)
@given(instances() | instances(plain=True))
def test_a_bound_hook_sees_true_prefixes(instance):
    def cost_so_far(node):
        assert len(set(node.jobs)) == node.depth
        cost = max(row.end + instance.delivery[row.job] for row in node.operations)
        assert cost <= node.bound
        return int(cost)

    result = solve(instance, {"heuristic", "bounds"}, bound=cost_so_far)
    assert_optimal(instance, result, optimum(instance))


@given(instances(min_jobs=5), st.sampled_from(STRATEGIES))
def test_stopping_at_any_node_is_sound(instance, strategy):
    for nodes in (0, 1, 2, 3, 5, 9, 20):
        result = solve(instance, {"heuristic", "bounds"}, node_limit=nodes, strategy=strategy)
        assert_sound(instance, result, optimum(instance))
        assert result.stats.nodes <= nodes


def test_each_limit_names_itself_and_leaves_a_schedule():
    instance, stop = hard_instance(), threading.Event()
    stop.set()
    for reason, options in {
        "time_limit": {"time_limit": 0.05},
        "node_limit": {"node_limit": 500},
        "gap": {"gap": 0.01},
        "memory_limit": {"memory_limit": 100},
        "stopped": {"stop": stop},
    }.items():
        result = bnb.solve(instance, **options)
        assert (result.status, result.stop_reason) == ("feasible", reason)
        assert result.lower_bound < result.objective == instance.evaluate(result.schedule)


def test_a_seed_fixes_the_run():
    one, other = (bnb.solve(hard_instance(), node_limit=5000, seed=3) for _ in range(2))
    assert (one.schedule, one.lower_bound) == (other.schedule, other.lower_bound)


def test_an_initial_schedule_survives_on_any_machines():
    instance = bnb.HeadsTails(1000, [0, 0, 4], [3, 3, 1], [1, 0, 2])
    initial = [(0, 999, 0, 3), (1, 500, 0, 3), (2, 999, 4, 5)]
    assert bnb.solve(instance, initial=initial, time_limit=0).objective == 7
    instance = long_and_short(40, 7)
    best = bnb.solve(instance)
    assert bnb.solve(instance, initial=best.schedule, time_limit=0).objective == best.objective


def test_no_jobs():
    instance = bnb.HeadsTails(3, [], [], [])
    assert_optimal(instance, bnb.solve(instance), 0)
    assert set(bnb.lower_bounds(instance).values()) == {0}


def test_a_job_of_length_zero_waits_its_turn():
    assert bnb.solve(bnb.HeadsTails(1, [0, 2], [4, 0], [3, 5])).objective == 9


def test_sums_that_could_overflow_are_refused():
    with pytest.raises(bnb.InstanceError, match="too large"):
        bnb.HeadsTails(64, [2**55 + 1] * 64, [1] * 64, [0] * 64)
    heads = 2**53 - np.arange(64)
    assert bnb.solve(bnb.HeadsTails(2, heads, [3] * 64, heads)).status == "optimal"


@pytest.mark.resources
@pytest.mark.parametrize(("machines", "spread"), [(1, 1), (2, 0), (1000, 0.5), (40_000, 0.3)])
def test_a_huge_instance_keeps_to_its_time(machines, spread):
    instance = wide(100_000, machines, spread, 10**9 if machines > 1 else 10**4)
    started = time.process_time()
    result = bnb.solve(instance, time_limit=0.3)
    assert time.process_time() - started < 1
    jobs, _, starts, ends = np.array(result.schedule).T
    assert np.array_equal(np.sort(jobs), np.arange(instance.n_jobs))
    assert (starts >= instance.release[jobs]).all()
    assert 0 < result.lower_bound <= result.objective == (ends + instance.delivery[jobs]).max()


@pytest.mark.parametrize("instance", [long_and_short(2000, 100, 40), wide(2000, 100)])
def test_two_thousand_jobs_come_within_half_a_percent(instance):
    assert bnb.solve(instance, gap=0.005, node_limit=10**6).gap <= 0.005


def test_the_generators_draw_what_they_say():
    instance = long_and_short(1000, 5, 20, seed=4)
    assert set(instance.release) == set(instance.delivery) == set(range(1, 11))
    assert set(instance.processing) == {*range(1, 6), *range(90, 101)}
    assert (instance.processing >= 90).sum() == 200
    assert instance == long_and_short(1000, 5, 20, seed=4) != long_and_short(1000, 5, 20, seed=5)
    assert wide(1000, 55, 0.5).release.max() == 50
