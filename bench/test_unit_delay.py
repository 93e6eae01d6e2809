import pytest

import bnb
from bnb.problems.unit_delay import few_delays, uniform

CASES = {
    "chains-300": (uniform(300, 2.5), "auto"),
    "chains-10000": (uniform(10_000, 2.5), "auto"),
    "swaps-300": (uniform(300, 0.5), "auto"),
    "unattained-60": (bnb.UnitDelay([0] * 30 + [44] * 30), "auto"),
    "few-delays-200": (few_delays(200, 4, seed=38), "auto"),
    "moukrim-60": (uniform(60, 1), "moukrim"),
}


@pytest.mark.parametrize("name", CASES)
def test_proof(benchmark, name):
    instance, method = CASES[name]
    assert benchmark(bnb.solve, instance, method=method).status == "optimal"
