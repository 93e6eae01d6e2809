"""The grid, the networks built from it, and the tree along them."""

import pickle
from contextlib import suppress
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import bnb
from bnb.engine.options import Options
from bnb.kernels.lagrangian.subgradient import Subgradient
from bnb.kernels.parallel_setups.grid import TimeGrid
from bnb.kernels.parallel_setups.list_tree import ListTree
from bnb.kernels.parallel_setups.network import build_network
from bnb.kernels.parallel_setups.network_tree import NetworkTree
from bnb.kernels.parallel_setups.preemptive import PreemptiveBound
from bnb.kernels.parallel_setups.turn_tree import PlainTree
from bnb.kernels.runtime.control import INFINITE, Control, Halt
from bnb.kernels.runtime.team import Team
from bnb.problems.parallel_setups.generator import uniform
from bnb.problems.parallel_setups.ticks import to_ticks
from bnb.problems.run import PlanRun
from tests.parallel_setups.support import SEARCH_ONLY, instances, optimum
from tests.support import STRATEGIES, assert_optimal, solve

RULES = {"arc swap", "memory"}
SEEDS = st.integers(0, 2**32)


def grid_of(instance, unit=1, team=None, span=None):
    if span is None:
        span = int(np.ptp(instance.release) + instance.processing.sum() + instance.setup.sum())
    shop = instance._solver().shop
    return TimeGrid(team or Team(), to_ticks(instance, unit, span), shop.n_jobs, shop.n_machines)


def offset(instance):
    return instance.n_jobs * int(instance.release.min())


def any_prices(grid, seed):
    """Whole numbers, so that fixed point holds them exactly."""
    top = grid.ticks.horizon * grid.ticks.unit
    return np.random.default_rng(seed).integers(-top // 2, top // 8 + 1, grid.n_jobs) * 1.0


def value_at(relaxation, prices):
    ascent = Subgradient(prices)
    ascent.run(relaxation, 1, INFINITE)
    return ascent.value


def dive(instance, tree, cutoff):
    """The best cost below `cutoff` in a tree alone, and the nodes that it took."""
    run = PlanRun(instance, Options(without=frozenset({"memory"})))
    with suppress(Halt):
        run.search(tree, cutoff)
    return run.objective, run.nodes


@given(instances(max_jobs=5, tops=(1, 3, 9)), SEEDS)
def test_the_grid_finds_the_cheapest_path(instance, seed):
    instance = bnb.ParallelSetups(
        instance.machines, instance.release, instance.processing + 1, instance.setup
    )
    grid = grid_of(instance, span=40)
    prices, release = any_prices(grid, seed), instance.release - instance.release.min()

    @cache
    def onward(before, last, free):
        ends = np.maximum(free + instance.setup[last] if free else 0, release) + instance.processing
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
def test_any_prices_and_unit_keep_the_optimum(instance, unit, seed, climb, dominance):
    """With the cutoff just above the optimum, cost fixing and the detours have no room to err."""
    shop, best = instance._solver().shop, optimum(instance)
    grid = grid_of(instance, unit, span=min(best, 150))
    cutoff = best + 1 - offset(instance)
    ascent = Subgradient(any_prices(grid, seed))
    ascent.run(grid, 60 if climb else 1, cutoff)
    assert ascent.bound < cutoff
    try:
        network = build_network(shop, grid, ascent.prices, cutoff, 10**6, dominance)
    except MemoryError:
        assert cutoff - ascent.value > 2 * grid.ticks.horizon  # it would run far past the grid
        return
    network.label(grid.clip(ascent.prices))
    assert ascent.value <= network.bound < cutoff
    tree = NetworkTree(shop, network, grid.ticks.origin, cutoff, False)
    assert dive(instance, tree, best + 1)[0] == best


@pytest.mark.parametrize("rules", [set(), *({rule} for rule in sorted(RULES)), RULES], ids=str)
@given(instances(), st.sampled_from(STRATEGIES), st.sets(st.sampled_from(["beam", "sweep"])))
def test_rules_keep_an_optimum(rules, instance, strategy, searches):
    result = solve(instance, SEARCH_ONLY | searches | RULES - rules, strategy=strategy)
    assert_optimal(instance, result, optimum(instance))


def priced(instance, slack, dominance=True, max_arcs=10**6):
    grid, best = grid_of(instance, span=600), bnb.solve(instance).objective
    ascent = Subgradient(np.full(instance.n_jobs, -300.0))
    ascent.run(grid, 60, best - offset(instance))
    cutoff, shop = best + slack - offset(instance), instance._solver().shop
    network = build_network(shop, grid, ascent.prices, cutoff, max_arcs, dominance)
    network.label(ascent.prices)
    return network, cutoff, best


def test_cost_fixing_and_dominance_each_drop_arcs():
    instance = uniform(12, 2, spread=0.4, least_share=0, most_share=0.02)
    loose, tight, dominated = (
        priced(instance, *settings)[0].n_arcs for settings in [(99, False), (9, False), (9, True)]
    )
    assert loose > tight > dominated
    with pytest.raises(MemoryError):
        priced(instance, 99, False, max_arcs=loose - 1)


def test_trees_survive_pickling():
    instance = uniform(9, 2, spread=0.4)
    shop = instance._solver().shop
    network, cutoff, best = priced(instance, 30)
    for tree in (
        NetworkTree(shop, network, int(instance.release.min()), cutoff, False),
        ListTree(PreemptiveBound(shop), False),
        PlainTree(PreemptiveBound(shop)),
    ):
        cost, nodes = dive(instance, pickle.loads(pickle.dumps(tree)), best + 30)
        assert (cost, nodes) == dive(instance, tree, best + 30)
        assert cost == best
