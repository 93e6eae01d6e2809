"""The named bounds: the paper's examples, their definitions, and their validity."""

from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings

import bnb
from bnb.kernels.heads_tails.lifting import busiest_share, jobs_for_share
from bnb.kernels.runtime.control import Control
from bnb.problems.heads_tails import long_and_short
from bnb.solvers.heads_tails.bounds import opening_bounds
from bnb.solvers.heads_tails.params import Params
from tests.heads_tails.support import instances, jobs_of, optimum, rows_of

EXAMPLE_1 = bnb.HeadsTails(
    2,
    release=[2, 8, 3, 6, 5, 3, 9, 6, 3, 7],
    processing=[92, 92, 97, 93, 92, 4, 4, 5, 3, 4],
    delivery=[2, 2, 10, 4, 7, 7, 8, 2, 10, 10],
)
EXAMPLE_2 = bnb.HeadsTails(
    4,
    release=[9, 6, 2, 9, 8, 2, 2, 5, 7, 8],
    processing=[95, 96, 90, 99, 97, 91, 97, 92, 97, 93],
    delivery=[9, 4, 8, 8, 8, 6, 7, 5, 1, 2],
)


def subsets(rows, fewest=1):
    return (some for size in range(fewest, len(rows) + 1) for some in combinations(rows, size))


def load_bound(rows, machines, idle_machines, share=None):
    """LB1 if one machine's idle time stands for all, LB2 if each has its own."""
    heads, lengths, tails = (sorted(column) for column in zip(*rows, strict=True))
    idle = (sum(heads[:idle_machines]) + sum(tails[:idle_machines])) * (machines // idle_machines)
    return -(-(idle + sum(lengths[:share])) // machines)


def machine_bounds(rows, machines, idle):
    """MLB1, or MLB2 if `idle`, on each number of machines."""
    return [
        load_bound(rows, chosen, chosen if idle else 1, busiest_share(len(rows), machines, chosen))
        for chosen in range(1, machines + 1)
    ]


def bins_needed(items, capacity):
    needed = sum(2 * item > capacity for item in items)
    large = needed
    for size in range(1, capacity // 2 + 1):
        rooms = [capacity - item for item in items if capacity < 2 * item <= 2 * (capacity - size)]
        small = [item for item in items if size <= item <= capacity // 2]
        by_volume = -(-(sum(small) - sum(rooms)) // capacity)
        by_number = -(-(len(small) - sum(room // size for room in rooms)) // (capacity // size))
        needed = max(needed, large + by_volume, large + by_number)
    return needed


def test_example_1():
    assert bnb.lower_bounds(EXAMPLE_1, ["LB1", "LB2", "LB4"]) == {
        "LB1": 247,
        "LB2": 248,
        "LB4": 280,
    }
    assert bnb.solve(EXAMPLE_1).objective == 280


def test_example_2():
    bounds = bnb.lower_bounds(EXAMPLE_2)
    assert [bounds[name] for name in ("LB1", "LB2", "MLB1", "MLB2")] == [240, 243, 282, 282]
    assert machine_bounds(rows_of(EXAMPLE_2), 4, idle=False) == [276, 282, 254, 240]
    assert machine_bounds(rows_of(EXAMPLE_2), 4, idle=True) == [276, 282, 255, 243]
    assert bnb.solve(EXAMPLE_2).objective == 283


@settings(max_examples=250)
@given(instances())
def test_no_bound_exceeds_the_optimum(instance):
    bounds = bnb.lower_bounds(instance)
    assert len(bounds) == 19
    assert max(bounds.values()) <= optimum(instance)
    assert max(opening_bounds(jobs_of(instance), Params(), Control())) <= optimum(instance)


@settings(max_examples=150)
@given(instances(max_jobs=12))
def test_each_bound_dominates_those_it_is_built_on(instance):
    bounds = bnb.lower_bounds(instance)
    chains = ["LB1 LB2 LB3", "LB2 LB4", "LB0 JPPB PLB", "JLB1 JPPB JLB3", "JPPB JLB4", "JPPB JMLB2"]
    chains += [f"LB{base} {by}LB{base} JMLB{base}" for base in "1234" for by in "M"]
    chains += [f"LB{base} JLB{base}" for base in "1234"]
    for chain in chains:
        values = [bounds[name] for name in chain.split()]
        assert values == sorted(values), chain


@settings(max_examples=150)
@given(instances())
def test_the_exact_forms_equal_their_definitions(instance):
    rows, bounds = rows_of(instance), bnb.lower_bounds(instance)
    machines, longest = min(instance.machines, len(rows)), max(map(sum, rows))
    crowds = list(subsets(rows, machines))
    assert bounds["LB0"] == longest
    assert bounds["LB1"] == load_bound(rows, machines, 1)
    assert bounds["LB2"] == load_bound(rows, machines, machines)
    assert bounds["MLB1"] == max(machine_bounds(rows, machines, idle=False))
    assert bounds["MLB2"] == max(machine_bounds(rows, machines, idle=True))
    assert bounds["JLB1"] == max(load_bound(some, machines, 1) for some in subsets(rows))
    assert bounds["JPPB"] == max(
        longest, *(load_bound(some, machines, machines) for some in crowds)
    )
    lifted = (max(machine_bounds(some, machines, idle=False)) for some in crowds)
    assert bounds["JMLB1"] == max(longest, *lifted)


@settings(max_examples=150)
@given(instances(machines=(2, 3, 4), min_jobs=5, max_jobs=10))
def test_the_bin_packing_bound_equals_its_definition(instance):
    heads, items, tails = (sorted(column) for column in zip(*rows_of(instance), strict=True))
    machines = instance.machines
    items += [idle[place] - idle[0] for idle in (heads, tails) for place in range(1, machines)]
    items.sort(reverse=True)
    capacity = max(items[0], -(-sum(items) // machines), items[machines - 1] + items[machines])
    while bins_needed(items, capacity) > machines:
        capacity += 1
    assert bnb.lower_bounds(instance, ["LB4"])["LB4"] == heads[0] + capacity + tails[0]


def test_shares_of_the_busiest_machines():
    for machines in range(1, 7):
        for chosen in range(1, machines + 1):
            shares = [busiest_share(count, machines, chosen) for count in range(30)]
            even = [sorted(np.bincount(np.arange(count) % machines)) for count in range(30)]
            assert shares == [sum(loads[-chosen:]) for loads in even]
            for share in range(1, shares[-1]):
                assert jobs_for_share(share, machines, chosen) == shares.index(share)


@pytest.mark.parametrize("scale", [1, 10**12 + 1])
def test_the_preemptive_bound_can_beat_the_pseudo_preemptive_one(scale):
    times = np.array([[0, 1, 1, 3, 3], [4, 1, 1, 1, 1], [0, 3, 3, 1, 1]]) * 6 * scale
    bounds = bnb.lower_bounds(bnb.HeadsTails(2, *times), ["JPPB", "PLB"])
    # The long job has 3 units of a machine at a makespan of 5, and gains 3 for each unit more.
    assert bounds == {"JPPB": 30 * scale, "PLB": 32 * scale}


def test_only_cheap_bounds_come_unasked():
    bounds = bnb.lower_bounds(long_and_short(20_000, 50))
    assert {"LB0", "LB4", "JPPB", "MLB2"} <= set(bounds)
    assert not {"JLB4", "JMLB2", "JMLB4"} & set(bounds)
