"""Families, ng-paths and the network by place."""

import pickle
from functools import cache
from random import Random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import bnb
from bench.families import PARALLEL_SETUPS, draw
from bnb.kernels.lagrangian.ng_expansion import expand
from bnb.kernels.lagrangian.ng_network import NgNetwork
from bnb.kernels.parallel_setups.families import Families
from bnb.kernels.parallel_setups.network import build_network
from bnb.kernels.parallel_setups.place_tree import PlaceTree
from bnb.solvers.neighbourhoods import grow, nearest
from bnb.solvers.parallel_setups.places import Places
from tests.parallel_setups.support import BARE, instances, operations, optimum
from tests.parallel_setups.test_networks import dive, grid_of, scaled, value_at
from tests.support import STRATEGIES, assert_optimal, assert_sound, encode, label, solve, start

SEEDS = st.integers(0, 2**32)
ROUTES = {"places": {"network"}, "places, then time": set(), "time": {"places"}}


def in_families(seed, n_jobs, initial=False):
    """Few setups, lengths and releases, so that siblings and twins abound."""
    random = Random(seed)
    family = [random.randrange(3) for _ in range(n_jobs)]
    changes = np.array([[random.choice([0, 1, 2, 6]) for _ in range(3)] for _ in range(3)])
    release, processing = (
        [random.choice(values) for _ in family]
        for values in random.choices([[0], [0, 1, 2], [1, 3], [0, 4, 9]], k=2)
    )
    first = {"initial_setup": [random.choice([0, 3, 30]) for _ in family]} if initial else {}
    setup = changes[np.ix_(family, family)]
    return bnb.ParallelSetups(random.randint(1, 3), release, processing, setup, **first)


def just_above(instance, best):
    """The cheapest schedule that swaps two jobs of the best, and is worse."""
    sequences = [[row.job for row in best.schedule if row.machine == k] for k in range(3)]
    worse = []
    for job in range(1, instance.n_jobs):
        swap = {job: job - 1, job - 1: job}
        rows = [
            row
            for machine, jobs in enumerate(sequences)
            for row in operations(instance, [swap.get(each, each) for each in jobs], machine)
        ]
        worse += [rows] * (instance.evaluate(rows) > best.objective)
    return min(worse, key=instance.evaluate, default=None)


def by_place(instance, neighbours, cutoff):
    run, places = start(instance), Places.of(encode(instance))
    run.objective = cutoff
    graph = places.network(run, None, 10**6)
    return NgNetwork(graph, neighbours, places.transitions.clip(max=cutoff)), places


@given(instances(max_jobs=5, tops=(1, 3, 9)), SEEDS)
def test_labels_find_the_cheapest_ng_path(instance, seed):
    n_jobs, random = instance.n_jobs, np.random.default_rng(seed)
    neighbours, prices = random.random((n_jobs, n_jobs)) < 0.6, random.integers(-60, 9, n_jobs)
    network, places = by_place(instance, neighbours, 10**4)

    @cache
    def onward(last, memory, left):
        ways = [
            left * (places.transitions[last, job] + places.processing[job])
            + prices[job]
            + onward(job, frozenset({job, *(k for k in memory if neighbours[job, k])}), left - 1)
            for job in range(n_jobs * (left > 0))
            if job not in memory
        ]
        return min(ways, default=10**9 * left)

    counts = range(n_jobs + 1) if places.machines > 1 else [n_jobs]
    cheapest = min(onward(n_jobs, frozenset(), count) for count in counts)
    assert value_at(network, prices * 1.0) == places.machines * cheapest - prices.sum()


@given(instances(max_jobs=5, tops=(1, 3, 9)), SEEDS)
def test_an_expansion_has_the_bound_of_its_ng_paths(instance, seed):
    n_jobs, random, grid = instance.n_jobs, np.random.default_rng(seed), grid_of(instance)
    prices, cutoff = -random.integers(0, grid.ticks.horizon, n_jobs) * 1.0, optimum(instance) + 1
    graph = build_network(encode(instance).shop, grid, 0 * prices, cutoff, 10**6, False)
    network = NgNetwork(graph, np.ones((n_jobs, n_jobs), bool), None, prices)
    assert value_at(expand(network, cutoff, 10**6), prices) == network.bound < cutoff


def test_jobs_beyond_the_colours_are_only_forgotten():
    instance = draw("colours", 70)
    best = bnb.solve(instance)
    network, _ = by_place(instance, np.ones((70, 70), bool), best.objective + 1)
    network.label(np.full(70, -300.0))
    assert network.bound <= best.objective


def test_growth_forbids_the_commonest_cycle_first():
    neighbours = nearest(np.zeros((5, 5), int), 0)
    assert grow(neighbours, [[0, 1, 2, 0], [0, 1, 2, 0], [3, 4, 2, 3]], 16, 1) == 2
    assert np.argwhere(neighbours & ~np.eye(5, dtype=bool)).tolist() == [[1, 0], [2, 0]]
    assert grow(neighbours, [[3, 4, 2, 3]], 2, 9) == 0  # job 2 has no room


@given(SEEDS)
def test_families_are_found_from_the_matrix(seed):
    instance = in_families(seed, 7)
    setup, never = instance.setup, Families(encode(instance).shop).never_followed()
    for job, follower in np.ndindex(7, 7):
        swap = np.arange(7)
        swap[[job, follower]] = follower, job
        are_siblings = ((setup[np.ix_(swap, swap)] == setup) | np.eye(7, dtype=bool)).all()
        keys = [(instance.processing[k], instance.release[k], k) for k in (follower, job)]
        is_released = instance.release[follower] <= instance.release[job]
        assert never[job, follower] == (are_siblings and keys[0] < keys[1] and is_released)


@pytest.mark.parametrize("route", ROUTES)
@given(
    instances() | st.builds(in_families, SEEDS, st.integers(3, 7)),
    st.sampled_from(STRATEGIES),
    st.sets(st.sampled_from(["beam", "sweep", "memory", "family order", "arc swap", "fixing"])),
)
def test_each_route_keeps_an_optimum(route, instance, strategy, without):
    result = solve(instance, BARE | ROUTES[route] | without | {"presolve"}, strategy=strategy)
    assert_optimal(instance, result, optimum(instance))


@pytest.mark.parametrize("without", [*ROUTES.values(), {"places", "ng paths"}], ids=label)
@settings(max_examples=40)
@given(SEEDS, st.integers(9, 11), st.sets(st.sampled_from(["beam", "sweep"])))
def test_the_order_of_families_and_the_memory_agree_on_ties(without, seed, n_jobs, searches):
    instance = in_families(seed, n_jobs)
    best = solve(instance, {"swap", "fs active"}, method="nessah")
    result = solve(instance, BARE | without | searches, initial=just_above(instance, best))
    assert_optimal(instance, result, best.objective)


@given(SEEDS, st.integers(1, 8), st.sets(st.sampled_from(["beam", "sweep", "heuristic"])))
def test_initial_setups_may_leave_a_machine_empty(seed, n_jobs, without):
    instance = in_families(seed, n_jobs, initial=True)
    best = solve(instance, {"places", "heuristic"}).objective
    assert_optimal(instance, solve(instance, without | {"shortcut"}), best)


def test_a_place_tree_survives_pickling():
    instance = draw("repeat orders", 9)
    best, shop = bnb.solve(instance).objective, encode(instance).shop
    network, _ = by_place(instance, nearest(instance.setup, 3), scaled(instance, best + 9))
    network.label(np.full(9, -100.0))
    tree = PlaceTree(shop, network, Families(shop))
    assert dive(instance, pickle.loads(pickle.dumps(tree)), best + 9) == dive(
        instance, tree, best + 9
    )
    assert dive(instance, tree, best + 9)[0] == best


@pytest.mark.parametrize("family", PARALLEL_SETUPS)
def test_thirty_jobs_of_each_family_take_few_nodes(family):
    assert bnb.solve(draw(family, 30), node_limit=300_000).status == "optimal"


@pytest.mark.parametrize("family", ["one van", "call-outs"])
def test_a_series_of_short_runs_reaches_the_optimum(family, tmp_path):
    instance, runs = draw(family, 16), []
    best = bnb.solve(instance).objective
    while not runs or (runs[-1].status != "optimal" and len(runs) < 200):
        runs.append(solve(instance, BARE, node_limit=300, checkpoint=tmp_path / "run"))
        assert_sound(instance, runs[-1], best)
    assert_optimal(instance, runs[-1], best)
    assert len(runs) > 1


@pytest.mark.parametrize("limit", [10**5, 10**6, 10**7])
def test_little_memory_leaves_a_sound_result(limit):
    instance = draw("vans", 18)
    result = bnb.solve(instance, memory_limit=limit, node_limit=20_000)
    assert_sound(instance, result, bnb.solve(instance).objective)
