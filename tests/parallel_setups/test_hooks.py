"""What hooks see, and what they may decide."""

from collections import Counter

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import bnb
from bnb.solvers.encoding import plan_of
from tests.parallel_setups.support import (
    REFERENCE,
    SEARCH_ONLY,
    every_schedule,
    instances,
    operations,
    optimum,
    sequences_of,
)
from tests.support import STRATEGIES, assert_optimal, encode, solve

METHODS = ("auto", "nessah")


@settings(max_examples=40)
@given(instances(max_jobs=4))
def test_prune_is_shown_every_schedule_once(instance):
    seen = Counter()

    def refuse_all(node):
        assert node.depth == len(node.jobs) == len(node.operations)
        if node.depth == instance.n_jobs:
            seen[sequences_of(node.operations)] += 1
            # The path by which the search came is the one that a heuristic's plan is asked by.
            rows = node.operations
            plan = plan_of([row.job for row in rows], [row.machine for row in rows])
            shuffled = plan[(-plan[:, 1]).argsort(kind="stable")]
            assert (encode(instance).canonical(shuffled) == plan).all()
        return node.depth == instance.n_jobs

    result = solve(instance, SEARCH_ONLY, method="nessah", prune=refuse_all, symmetric=True)
    assert result.status == "infeasible"
    schedules = Counter(every_schedule(instance))
    assert set(seen) == set(schedules)
    assert sum(seen.values()) == len(schedules) + 1  # the first plan is offered before the search


@pytest.mark.parametrize("method", METHODS)
@settings(max_examples=50)
@given(instances(max_jobs=5), st.integers(0, 2**32), st.sampled_from(STRATEGIES), st.booleans())
def test_prune_gives_the_best_schedule_that_it_allows(method, instance, seed, strategy, heuristic):
    def forbidden(rows):
        """Arbitrary pairs of neighbours, and arbitrary ends."""
        marks = [(row.job, row.end) for row in rows]
        marks += [
            sequence[at : at + 2]
            for sequence in sequences_of(rows)
            for at in range(len(sequence) - 1)
        ]
        return any(hash((seed, mark)) % 101 < 15 for mark in marks)

    schedules = (
        [
            row
            for number, sequence in enumerate(sequences)
            for row in operations(instance, sequence, number)
        ]
        for sequences in every_schedule(instance)
    )
    costs = sorted((sum(row.end for row in rows), rows) for rows in schedules)
    best = next((cost for cost, rows in costs if not forbidden(rows)), None)
    result = solve(
        instance,
        set() if heuristic else SEARCH_ONLY,
        method=method,
        strategy=strategy,
        prune=lambda node: forbidden(node.operations),
    )
    if best is None:
        assert result.status == "infeasible"
    else:
        assert_optimal(instance, result, best)
        assert not forbidden(result.schedule)


def test_a_side_constraint_on_25_jobs():
    instance, free = REFERENCE["n25-m3-a0.6"]
    apart = sequences_of(bnb.solve(instance).schedule)[0][2:4]

    def together(rows):
        machines = [row.machine for row in rows if row.job in apart]
        return len(machines) == 2 and machines[0] == machines[1]

    result = bnb.solve(instance, prune=lambda node: together(node.operations))
    assert result.status == "optimal"
    assert free <= instance.evaluate(result.schedule) == result.objective
    assert not together(result.schedule)


@pytest.mark.parametrize("method", METHODS)
@given(instances())
def test_a_bound_hook_keeps_the_optimum(method, instance):
    def bound(node):
        left = [job for job in range(instance.n_jobs) if job not in node.jobs]
        earliest = (instance.release + instance.processing)[left].sum()
        return sum(row.end for row in node.operations) + int(earliest)

    result = solve(instance, SEARCH_ONLY, method=method, bound=bound)
    assert_optimal(instance, result, optimum(instance))
