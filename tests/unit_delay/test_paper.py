"""The worked examples of Moukrim, Rebaine and Serairi (2014). Their jobs count from 1."""

import math

import pytest

import bnb
from bnb.kernels.runtime.control import INFINITE, Control
from bnb.kernels.search.dive import Diver
from bnb.kernels.unit_delay.bounds import prefix_bounds
from bnb.kernels.unit_delay.lists import Priority, list_schedule
from bnb.kernels.unit_delay.moukrim import MoukrimTree
from bnb.problems.unit_delay import RATIOS, few_delays, uniform
from bnb.solvers.encoding import plan_of
from tests.unit_delay.reference import lb, makespan, node, shop

EXAMPLE_2_20 = (9, 9, 8, 8, 7, 7, 6, 6)
TABLE_1 = {
    "H11": ("12345678", "12345678", 18),
    "H12": ("12734856", "71234568", 17),
    "H21": ("15263748", "51623748", 17),
    "H22": ("15263847", "51623748", 17),
    "H31": ("12563478", "12563478", 18),
    "H32": ("12735648", "71256348", 17),
}


def test_lb3_is_stronger_than_lb2_in_theorem_2_9():
    bounds = prefix_bounds(node((7, 2, 0), (1, 2)))
    assert (bounds["LB2"], bounds["LB3"]) == (5, 11)


@pytest.mark.parametrize("name", TABLE_1)
def test_table_1(name):
    first, second, end = TABLE_1[name]
    order = list_schedule(node(EXAMPLE_2_20), Priority(int(name[1])), name[2] == "2")
    assert "".join(str(job + 1) for job in order) == first
    assert makespan(EXAMPLE_2_20, order) == end
    starts = [(int(job) - 1, 0, time) for time, job in enumerate(first)]
    starts += [(int(job) - 1, 1, time) for time, job in enumerate(second, end - 8)]
    assert bnb.UnitDelay(EXAMPLE_2_20).evaluate([(*row, row[2] + 1) for row in starts]) == end


def test_example_2_20_needs_no_search():
    result = bnb.solve(bnb.UnitDelay(EXAMPLE_2_20), method="moukrim")
    assert (result.objective, result.lower_bound, result.stats.nodes) == (17, 17, 0)


def children(delay, prefix, **rules):
    """The jobs that the paper's tree puts after a prefix, with machine 1 open from time 0."""
    tree = MoukrimTree(shop(delay), (), twins=False, heuristic=False, **rules)
    open_node = 0, len(prefix), (plan_of(prefix[:-1]).tobytes(), prefix[-1], 0)
    left, *_ = Diver(tree, Control()).dive([open_node], INFINITE, 1, math.inf)
    return {job for _, _, (_, job, _) in left}


def test_example_2_17():
    delay, prefix = (2, 2, 2, 1, 0), (0, 1)
    assert children(delay, prefix, same_slot=False, waiting=False) == {2, 3, 4}
    assert children(delay, prefix, same_slot=True, waiting=False) == {2}


def test_example_2_19():
    delay, prefix = (7, 5, 4, 4, 2, 0), (0, 2, 1, 4)
    assert children(delay, prefix, same_slot=True, waiting=False) == {3, 5}
    assert children(delay, prefix, same_slot=True, waiting=True) == {5}


@pytest.mark.parametrize("ratio", RATIOS)
def test_both_methods_agree_on_the_testbed(ratio):
    instance = uniform(20, ratio)
    results = [bnb.solve(instance, method=method) for method in ("auto", "moukrim")]
    assert [result.objective for result in results] == [lb(instance.delay.tolist())] * 2


def test_generators():
    assert uniform(30, 2.5, seed=1) == uniform(30, 2.5, seed=1) != uniform(30, 2.5, seed=2)
    assert set(uniform(1000, 160).delay) == set(range(8))
    assert uniform(20, 1 / 3).delay.min() == 0
    delay = few_delays(40, 3).delay
    assert (len(set(delay)), delay.sum() % 40) == (3, 0)
    with pytest.raises(ValueError, match="ratio"):
        uniform(10, 0)
    with pytest.raises(ValueError, match="distinct"):
        few_delays(3, 4)
