import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import bnb
from bnb.kernels.runtime.control import Control
from bnb.kernels.unit_delay.chains import Chains
from bnb.kernels.unit_delay.lists import Priority, list_schedule
from bnb.kernels.unit_delay.swaps import Swaps
from bnb.problems.unit_delay import RATIOS, uniform
from tests.support import assert_optimal
from tests.unit_delay.reference import delays, lb, makespan, node, shop


@given(delays(max_jobs=30), st.sampled_from(Priority), st.booleans(), st.data())
def test_lists_complete_any_prefix(delay, priority, postpone, data):
    jobs = list(range(len(delay)))
    prefix = data.draw(st.lists(st.sampled_from(jobs), unique=True))
    order = list_schedule(node(delay, prefix, lb(delay) - len(delay)), priority, postpone).tolist()
    assert (order[: len(prefix)], sorted(order)) == (prefix, jobs)


@given(delays(max_jobs=150), st.integers(0, 3), st.sampled_from((0, 100, 10_000)))
def test_local_search_keeps_an_order_and_tells_the_truth(delay, excess, work):
    target, jobs = lb(delay) + excess, list(range(len(delay)))
    fitting = shop(delay, target - len(delay))
    chains = Chains(fitting, Control(), 0)
    chains.run(work)
    assert np.sort(chains.places()).tolist() == [jobs, jobs]
    swaps = Swaps(fitting, Control(), chains.places(), 0)
    swaps.run(work)
    assert sorted(swaps.order()) == jobs
    assert not swaps.fits or makespan(delay, swaps.order()) <= target


def test_chains_alone_meet_the_bound_on_dense_delays():
    delay = uniform(3000, 2.5).delay.tolist()
    chains = Chains(shop(delay, lb(delay) - 3000), Control(), 0)
    chains.run(10**7)
    ranks, slots = chains.places()
    assert (slots + lb(delay) - 3000 - ranks - 1 >= sorted(delay, reverse=True)).all()


@pytest.mark.parametrize("ratio", RATIOS)
def test_the_papers_largest_instances_need_hardly_a_node(ratio):
    instance = uniform(300, ratio)
    assert_optimal(instance, bnb.solve(instance, node_limit=50), lb(instance.delay.tolist()))
