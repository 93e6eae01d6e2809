"""The smoothed dual, and the exact passes that turn its prices into bounds."""

from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import bnb
from bench.families import draw
from bnb.kernels.flowshop.lag_bound import lag_bound
from bnb.kernels.parallel_setups.path_bound import path_bound
from bnb.kernels.runtime.control import Control, TooLarge
from bnb.kernels.smoothed.band import Band
from bnb.kernels.smoothed.layout import TO_SINK, Arcs, Blocks, Rows
from bnb.problems import flowshop, parallel_setups
from bnb.solvers.smoothing.ascent import Climber
from bnb.solvers.smoothing.params import Params
from tests.flowshop import brute
from tests.parallel_setups import support
from tests.support import assert_optimal, encode, solve

SEEDS = st.integers(0, 2**32)


def whole(values):
    return np.array(values, np.int32)


@settings(max_examples=30)
@given(SEEDS)
def test_a_band_weighs_every_path(seed):
    """Three layers of forty cells, and three jobs that move the clock."""
    random, temperature = np.random.default_rng(seed), 6
    step, floor, prices = random.integers(-20, 9, 3), random.integers(0, 9, 3), random.random(3) * 9
    rows = Rows(
        whole([20, 0, 0, 0, 0]), whole([20, 39, 39, 39, 0]), random.random(5) * [9, 9, 9, 9, 0], 0
    )
    row, clock, width = (each[::-1].copy() for each in rows.cut_up(whole([16, 16, 5, 16])))
    head, steps = whole([[1], [2], [3], [4]]).repeat(4, 1), whole([[*step, TO_SINK]] * 4)
    is_open = (np.arange(4) == 3) == (np.arange(4) == 3)[:, None]
    arcs = Arcs(head, steps, np.zeros((4, 4)), whole([*floor, 0]), is_open)
    band = Band(
        Control(), rows, Blocks(row, clock, width, row), arcs, 0 * prices, 1, 2, temperature, 8, 0
    )

    weights, uses = [], []
    for path in np.ndindex(3, 3, 3):
        clocks = [20]
        for job in path:
            clocks.append(max(clocks[-1] + step[job], floor[job]))
        cost = sum(clocks) + prices[list(path)].sum()
        weights.append(np.exp(-cost / temperature) * (max(clocks) <= 39))
        uses.append(np.bincount(path, minlength=3))
    expected = 2 * np.average(uses, axis=0, weights=weights) - 1
    assert band.slope(prices) == pytest.approx(expected, abs=0.15)


def test_the_climber_finds_the_top_of_a_narrow_ridge():
    curvature, top = np.linspace(0.05, 1, 20), np.linspace(-4, 4, 20)
    params = Params(steps=40, reach=1e9, flat_slope=1e-6)
    point, _ = Climber(params).climb(lambda at: curvature * (top - at), 20, lambda slope: slope)
    assert point == pytest.approx(top, abs=1e-3)


def cheapest_lag_path(shop, prices):
    times = shop.times.tolist()

    @cache
    def onward(left, lag):
        lags = [max(lag + drift, 0) + second for _, drift, second in times]
        ways = (
            left * job[0] + after + price + onward(left - 1, after)
            for job, after, price in zip(times, lags, prices, strict=True)
        )
        return min(ways) if left else 0

    return onward(len(times), 0) - sum(prices)


@settings(max_examples=200)
@given(brute.flowshops(max_jobs=6), SEEDS, st.sampled_from([1, 1, 2, 3, 7]))
def test_the_lag_bound_holds_for_any_worths_and_cells(instance, seed, tick):
    shop, random = encode(instance).shop, np.random.default_rng(seed)
    prices, worths = (
        random.integers(-40, 40, shop.n_jobs) * 1.0,
        random.normal(2, 3, shop.n_jobs + 1),
    )
    exact, cells = cheapest_lag_path(shop, prices), random.integers(0, 30, shop.n_jobs + 1)
    assert lag_bound(shop, Control(), prices, worths, tick, cells) <= exact
    assert lag_bound(shop, Control(), prices, worths, 1, cells + 500) == exact


@settings(max_examples=100)
@given(SEEDS, st.integers(1, 12), st.sampled_from([3, 20, 60]))
def test_the_path_bound_finds_the_cheapest_path(seed, n_jobs, longest):
    random, horizon = np.random.default_rng(seed), 100
    release, length = random.integers(0, longest, (2, n_jobs))
    setup = random.integers(0, 9, (n_jobs, n_jobs)) + np.outer(length == 0, length == 0)
    prices = random.integers(-horizon, 9, n_jobs) * 1.0

    @cache
    def onward(last, free):
        ends = np.maximum(release, 0 if last is None else free + setup[last]) + length
        ways = [
            (end, job) for job, end in enumerate(ends.tolist()) if end < horizon and job != last
        ]
        return min([0, *(end + prices[job] + onward(job, end) for end, job in ways)])

    times = whole(release), whole(length), whole(setup), horizon
    assert path_bound(Control(), *times, prices, 3) == 3 * onward(None, 0) - prices.sum()


@settings(max_examples=40)
@given(brute.flowshops(), st.sampled_from([1, 1, 37, 10**9]))
def test_small_flowshops_come_to_no_harm(instance, factor):
    noise = np.arange(instance.n_jobs) * (factor > 1)
    large = bnb.Flowshop(*(factor * getattr(instance, name) + noise for name in instance._fields))
    assert_optimal(large, solve(large, {"shortcut", "blend", "presolve"}), brute.optimum(large))


@settings(max_examples=60)
@given(support.instances() | support.instances(tops=(0, 7, 10**4, 10**13)))
def test_small_parallel_instances_come_to_no_harm(instance):
    result = solve(instance, {"shortcut", "root bound", "presolve"})
    assert_optimal(instance, result, support.optimum(instance))


@pytest.mark.parametrize(
    ("instance", "gap"),
    [
        (flowshop.uniform(250, setup_factor=1), 0.0008),
        (draw("flowshop in seconds", 250), 0.0008),
        (parallel_setups.uniform(200, 8, spread=0.6), 0.008),
    ],
    ids=["flowshop", "seconds", "parallel"],
)
def test_a_large_instance_needs_nothing_else_for_a_small_gap(instance, gap):
    result = bnb.solve(instance, gap=gap, node_limit=200_000)
    assert result.stop_reason == "gap"
    assert instance.evaluate(result.schedule) == result.objective
    assert not {"lag network", "prices"} & set(result.stats.phases)


def test_huge_times_beside_tiny_ones_do_not_overflow_a_grid():
    random = np.random.default_rng(0)
    lengths = random.integers(1, 10**13, 60) // np.where(np.arange(60) < 10, 10**12, 1)
    instance = bnb.ParallelSetups(
        3, random.integers(0, 10**13, 60), lengths, np.zeros((60, 60), int)
    )
    result = bnb.solve(instance, node_limit=30_000)
    assert instance.evaluate(result.schedule) == result.objective >= result.lower_bound
    assert "guided beam" in result.stats.phases


def test_a_resumed_run_does_not_cool_again(tmp_path):
    instance, options = flowshop.uniform(70), {"node_limit": 30_000, "checkpoint": tmp_path / "run"}
    assert "guided beam" in bnb.solve(instance, **options).stats.phases
    assert "guided beam" not in bnb.solve(instance, **options).stats.phases


def test_prices_that_are_not_numbers_give_no_false_bound():
    shop = encode(flowshop.uniform(4)).shop
    with pytest.raises(TooLarge):
        lag_bound(shop, Control(), np.full(4, np.nan), np.zeros(5), 1, np.ones(5, int))
