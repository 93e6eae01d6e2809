"""The grid, the networks built from it, and the tree along them."""

import pickle
from contextlib import suppress
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import bnb
from bnb.kernels.lagrangian.subgradient import Subgradient
from bnb.kernels.parallel_setups.grid import TimeGrid
from bnb.kernels.parallel_setups.list_tree import ListTree
from bnb.kernels.parallel_setups.network import build_network
from bnb.kernels.parallel_setups.network_tree import NetworkTree
from bnb.kernels.parallel_setups.rest_bounds import PreemptiveBound
from bnb.kernels.parallel_setups.turn_tree import PlainTree
from bnb.kernels.runtime.control import INFINITE, Control, Halt, TooLarge
from bnb.kernels.runtime.team import Team
from bnb.problems.parallel_setups import uniform
from bnb.solvers.parallel_setups.ticks import to_ticks
from tests.parallel_setups.support import SEARCH_ONLY, instances, optimum
from tests.support import STRATEGIES, assert_optimal, encode, label, solve, start

RULES = {"arc swap", "memory"}
SEEDS = st.integers(0, 2**32)


def grid_of(instance, tick=1, team=None, span=None):
    if span is None:
        span = int(np.ptp(instance.release) + instance.processing.sum() + instance.setup.sum())
    shop = encode(instance).shop
    return TimeGrid(
        team or Team(), to_ticks(encode(instance), tick, span), shop.n_jobs, shop.n_machines
    )


def scaled(instance, cost):
    return encode(instance).scale.scaled_cost(cost)


def any_prices(grid, seed):
    """Whole numbers, so that fixed point holds them exactly."""
    top = grid.ticks.horizon * grid.ticks.tick
    return np.random.default_rng(seed).integers(-top // 2, top // 8 + 1, grid.n_jobs) * 1.0


def value_at(relaxation, prices):
    ascent = Subgradient(prices)
    ascent.run(relaxation, 1, INFINITE)
    return ascent.value


def dive(instance, tree, cutoff):
    """The best cost below `cutoff` in a tree alone, and the nodes that it took."""
    run = start(instance, {"memory"})
    with suppress(Halt):
        run.search(tree, scaled(instance, cutoff))
    return run.reported(run.objective), run.nodes


@given(instances(max_jobs=5, tops=(1, 3, 9)), SEEDS)
def test_the_grid_finds_the_cheapest_path(instance, seed):
    instance = bnb.ParallelSetups(
        instance.machines, instance.release, instance.processing + 1, instance.setup
    )
    grid = grid_of(instance, span=40)
    prices, jobs = any_prices(grid, seed), encode(instance)

    @cache
    def onward(before, last, free):
        ends = np.maximum(free + jobs.setup[last] if free else 0, jobs.release) + jobs.processing
        ways = [
            end + prices[job] + onward(last if free else None, job, end)
            for job, end in enumerate(ends.tolist())
            if end <= grid.ticks.horizon and not (free and job in (before, last))
        ]
        return min([0, *ways])

    machines = min(instance.machines, instance.n_jobs)
    assert value_at(grid, prices) == machines * onward(None, 0, 0) - prices.sum()


@pytest.mark.parametrize("zeros", [0, 3])
def test_two_threads_meet_on_the_same_path(zeros):
    drawn = uniform(20, 2, spread=0.6)
    lengths = drawn.processing * (np.arange(20) >= zeros)
    instance = bnb.ParallelSetups(2, drawn.release, lengths, drawn.setup)
    team = Team(Control(), 2)
    try:
        alone, split = grid_of(instance, span=800), grid_of(instance, team=team, span=800)
        ascent = Subgradient(any_prices(alone, 0))
        for _ in range(60):
            prices = ascent.prices + np.random.default_rng(ascent.bound).normal(0, 3, 20)
            assert value_at(split, prices) == value_at(alone, prices)
            ascent.run(split, 2, 7000)
    finally:
        team.close()


@settings(max_examples=150)
@given(instances(), st.sampled_from([1, 1, 2, 5]), SEEDS, st.booleans(), st.booleans())
def test_any_prices_and_tick_keep_the_optimum(instance, tick, seed, ascends, dominance):
    """With the cutoff just above the optimum, cost fixing and the job table have no room to err."""
    shop, best = encode(instance).shop, optimum(instance)
    grid = grid_of(instance, tick, span=min(best, 150))
    cutoff = scaled(instance, best + 1)
    ascent = Subgradient(any_prices(grid, seed))
    ascent.run(grid, 60 if ascends else 1, cutoff)
    assert ascent.bound < cutoff
    try:
        network = build_network(shop, grid, ascent.prices, cutoff, 10**6, dominance)
    except TooLarge:
        assert cutoff - ascent.value > 2 * grid.ticks.horizon  # it would run far past the grid
        return
    network.label(grid.clip(ascent.prices))
    assert ascent.value <= network.bound < cutoff
    tree = NetworkTree(shop, network, cutoff, False)
    assert dive(instance, tree, best + 1)[0] == best


@pytest.mark.parametrize("rules", [set(), *({rule} for rule in sorted(RULES)), RULES], ids=label)
@given(instances(), st.sampled_from(STRATEGIES), st.sets(st.sampled_from(["beam", "sweep"])))
def test_rules_keep_an_optimum(rules, instance, strategy, searches):
    result = solve(instance, SEARCH_ONLY | searches | RULES - rules, strategy=strategy)
    assert_optimal(instance, result, optimum(instance))


def priced(instance, slack, dominance=True, max_arcs=10**6):
    grid, best = grid_of(instance, span=600), bnb.solve(instance).objective
    ascent = Subgradient(np.full(instance.n_jobs, -300.0))
    ascent.run(grid, 60, scaled(instance, best))
    cutoff, shop = scaled(instance, best + slack), encode(instance).shop
    network = build_network(shop, grid, ascent.prices, cutoff, max_arcs, dominance)
    network.label(ascent.prices)
    return network, cutoff, best


def test_cost_fixing_and_dominance_each_drop_arcs():
    instance = uniform(12, 2, spread=0.4, least_share=0, most_share=0.02)
    loose, tight, dominated = (
        priced(instance, *settings)[0].n_arcs for settings in [(99, False), (9, False), (9, True)]
    )
    assert loose > tight > dominated
    with pytest.raises(TooLarge):
        priced(instance, 99, False, max_arcs=loose - 1)


def test_trees_survive_pickling():
    instance = uniform(9, 2, spread=0.4)
    shop = encode(instance).shop
    network, cutoff, best = priced(instance, 30)
    for tree in (
        NetworkTree(shop, network, cutoff, False),
        ListTree(PreemptiveBound(shop), False),
        PlainTree(PreemptiveBound(shop)),
    ):
        cost, nodes = dive(instance, pickle.loads(pickle.dumps(tree)), best + 30)
        assert (cost, nodes) == dive(instance, tree, best + 30)
        assert cost == best
