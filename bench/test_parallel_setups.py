"""Quick timings: one instance for each part of the solver."""

import pytest

import bnb
from bnb.problems.parallel_setups import uniform, with_due_dates

CASES = {
    "lists-10": (uniform(10, 2, 0.6), "auto"),
    "crowded-15": (uniform(15, 3, 0.6), "auto"),
    "crowded-40": (uniform(40, 2, 0.6), "auto"),
    "five-machines-40": (uniform(40, 5, 0.6), "auto"),
    "no-setups-40": (uniform(40, 3, 0.6, 0, 0), "auto"),
    "sparse-100": (uniform(100, 3, 2.0), "auto"),
    "tardiness-100": (with_due_dates(100), "auto"),
    "tardiness-setups-30": (with_due_dates(30, 2, spread=0.5, longest_setup=25), "auto"),
    "nessah-15": (uniform(15, 2, 0.8), "nessah"),
}


@pytest.mark.parametrize("name", CASES)
def test_proof(benchmark, name):
    instance, method = CASES[name]
    assert benchmark(bnb.solve, instance, method=method).status == "optimal"


def test_bound(benchmark):
    instance = uniform(500, 5)
    assert benchmark(bnb.lower_bounds, instance)["NCY"] > instance.release.sum()
