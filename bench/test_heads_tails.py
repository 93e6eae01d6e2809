"""Quick timings: one instance for each part of the solver, and the dearer bounds."""

import pytest

import bnb
from bnb.problems.heads_tails import long_and_short, wide

INSTANCES = {
    "small": long_and_short(20, 3, 40),
    "annealing": long_and_short(100, 9, 80),
    "weights": long_and_short(40, 7, 60),
    "cover": wide(25, 5, 0.2, 10_000),
    "plain": wide(50, 10, 0, 10_000),
    "one-machine": wide(1000, 1, 0.7, 100),
    "large": long_and_short(2000, 100, 60),
}


@pytest.mark.parametrize("name", INSTANCES)
def test_solve(benchmark, name):
    assert benchmark(bnb.solve, INSTANCES[name]).status == "optimal"


@pytest.mark.parametrize("name", ["LB4", "PLB", "JPPB", "JMLB1", "JMLB2", "JMLB4"])
def test_bound(benchmark, name):
    instance = INSTANCES["annealing"]
    assert benchmark(bnb.lower_bounds, instance, [name])[name] <= bnb.solve(instance).objective
