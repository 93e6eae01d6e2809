import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import bnb
from bnb.kernels.runtime.control import Control
from bnb.kernels.unit_delay.bounds import prefix_bounds
from bnb.kernels.unit_delay.fractional import refutes
from tests.unit_delay import reference
from tests.unit_delay.reference import best_completions, delays, lb, node


def incomplete(delay):
    return [item for item in best_completions(delay).items() if len(item[0]) < len(delay)]


@given(delays(), st.sampled_from((0, 10**9, 2**55)))
def test_root_bound(delay, shift):
    bounds = bnb.lower_bounds(bnb.UnitDelay([value + shift for value in delay]))
    assert bounds == {"LB": lb(delay) + shift}
    assert lb(delay) <= reference.optimum(delay)


def test_root_bound_of_delays_whose_sum_overflows():
    for delay in ([2**55] * 1000, [2**55] + [0] * 1000, [2**55] * 500 + [2**54] * 500):
        assert bnb.lower_bounds(bnb.UnitDelay(delay)) == {"LB": lb(delay)}


@given(delays(max_jobs=5), st.booleans())
def test_bounds_hold_at_every_prefix(delay, opens_late):
    opens = (lb(delay) - len(delay)) * opens_late
    for prefix, best in incomplete(delay):
        assert max(prefix_bounds(node(delay, prefix, opens)).values()) <= best


@given(delays(max_jobs=5))
def test_bounds_match_their_definitions(delay):
    for prefix, _ in incomplete(delay):
        bounds, rest = prefix_bounds(node(delay, prefix)), reference.unplaced(delay, prefix)
        at_once = [delay[job] + rank for rank, job in enumerate(prefix)]
        at_once += [value + len(prefix) for value in rest]
        assert bounds["LB1"] == max(lb(delay), len(prefix) + lb(rest))
        assert bounds["LB3"] == max(time + k for k, time in enumerate(sorted(at_once)[::-1], 2))
        assert bounds["LB2"] <= bounds["LB3"]
        assert bounds["LB4"] == lb(reference.stretched(delay, prefix) + rest)


@given(delays(max_jobs=5), st.integers(0, 2))
def test_linear_val4_is_the_papers_test(delay, excess):
    target = lb(delay) + excess
    for prefix, _ in incomplete(delay):
        passes = prefix_bounds(node(delay, prefix, target - len(delay)))["val4"] <= target
        in_time = all(slot < target for slot in reference.slots(delay, prefix, target - len(delay)))
        assert passes == (in_time and reference.val4(delay, prefix, target) <= target)


@settings(max_examples=30)
@given(delays(max_jobs=6))
def test_fractional_program_never_refutes_a_completion(delay):
    for prefix, best in incomplete(delay):
        assert not refutes(node(delay, prefix, lb(delay) - len(delay)), best, 64, Control())


@pytest.mark.parametrize(
    ("delay", "target"),
    [([8] * 9 + [0] * 3, 19), ([14] * 20 + [0] * 20, 48), ([24] * 20 + [0] * 20, 54)],
    ids=["three apart", "no job may wait", "jobs may wait"],
)
def test_fractional_program_refutes_what_the_papers_bounds_allow(delay, target):
    root = node(delay, opens=target - len(delay))
    assert max(prefix_bounds(root).values()) == target
    assert refutes(root, target, 1000, Control())
