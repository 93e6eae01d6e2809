"""Times that are accepted, but whose sums, products or ticks are near a limit."""

from random import Random

import numpy as np
import pytest

import bnb
from tests.support import assert_optimal, solve


def test_a_huge_diagonal_hides_no_deadline():
    setup, lengths = np.diag([2**56] * 130), [2] + [1] * 129

    def solved(deadline):
        deadlines = [deadline] + [None] * 129
        return bnb.solve(bnb.ParallelSetups(1, [0] * 130, lengths, setup, deadline=deadlines))

    assert solved(1).status == "infeasible"
    assert solved(2).schedule[0] == (0, 0, 0, 2)


def test_many_machines_over_a_long_time():
    late = 10**16
    instance = bnb.ParallelSetups(
        1000,
        [0, 0, late],
        [5, 1, 1],
        np.zeros((3, 3), int),
        deadline=[6, None, late + 1],
        eligible=[[0], [0], None],
    )
    assert_optimal(instance, bnb.solve(instance), late + 8)


@pytest.mark.parametrize(
    ("first", "second", "longest"), [(2, 10**4, 3 * 10**15), (10**13, 10**10, 1), (10**5, 9, 1)]
)
def test_the_network_by_clock_takes_lopsided_times(first, second, longest):
    for seed in range(6):
        random = Random(seed)
        p1, p2 = ([random.randint(0, top) for _ in range(16)] for top in (first, second))
        p2[0] += longest
        order = [*random.sample(range(1, 16), 15), 0]
        rows = bnb.solve(bnb.Flowshop(p1, p2, frozen=order)).schedule
        ends = {row.job: row.end for row in rows}
        instance = bnb.Flowshop(p1, p2, deadline=[ends[j] if j % 2 else None for j in range(16)])
        optimum = solve(instance, ["clock"]).objective
        assert_optimal(
            instance, solve(instance, ["shortcut", "heuristic"], memory_limit=10**8), optimum
        )
