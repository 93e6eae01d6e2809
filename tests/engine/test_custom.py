import json
import math
import threading
from dataclasses import dataclass
from random import Random

import numpy as np
import pytest

import bnb
from tests.engine.kit import Knapsack
from tests.support import STRATEGIES

ORDERS = [*STRATEGIES, lambda node: node.depth]


class RandomTree:
    """Solutions at any depth, dead ends, ties, and bounds that may fall from parent to child."""

    def __init__(self, seed):
        random = Random(seed)
        size = random.randint(1, 60)
        self.parents = [None] + [random.randrange(node) for node in range(1, size)]
        self.costs = [random.choice([None, None, random.randint(-5, 5)]) for _ in range(size)]
        self.least = [math.inf if cost is None else cost for cost in self.costs]
        for node in range(size - 1, 0, -1):
            self.least[self.parents[node]] = min(self.least[self.parents[node]], self.least[node])
        self.bounds = [min(least, 9) - random.choice([0, 1, 9, math.inf]) for least in self.least]

    def root(self):
        return 0

    def branch(self, state):
        return [node for node, parent in enumerate(self.parents) if parent == state]

    def bound(self, state):
        return self.bounds[state]

    def objective(self, state):
        return self.costs[state]


@pytest.mark.parametrize("strategy", ORDERS)
def test_every_stop_on_a_random_tree_is_sound(strategy):
    for seed in range(60):
        tree = RandomTree(seed)
        whole = bnb.solve(tree, strategy=strategy)
        assert whole.status == ("infeasible" if tree.least[0] == math.inf else "optimal")
        assert whole.objective == (None if tree.least[0] == math.inf else tree.least[0])
        for limit in range(whole.stats.nodes):
            result = bnb.solve(tree, strategy=strategy, node_limit=limit)
            assert result.stats.nodes <= limit and result.lower_bound <= tree.least[0]
            assert result.objective is None or result.objective == tree.costs[result.schedule]
            json.dumps(result.to_dict(), allow_nan=False)


@pytest.mark.parametrize("strategy", ORDERS)
@pytest.mark.parametrize("threads", [1, 2])
def test_knapsack(strategy, threads):
    problem = Knapsack(13)
    result = bnb.solve(problem, strategy=strategy, threads=threads)
    assert (result.status, result.objective) == ("optimal", problem.optimum())


def test_a_users_order_is_followed():
    depths = []
    bnb.solve(Knapsack(8), strategy=lambda node: node.depth, prune=lambda n: depths.append(n.depth))
    assert depths == sorted(depths) and depths[-1] == 8


def test_hooks():
    problem, seen = Knapsack(12), []
    result = bnb.solve(problem, prune=lambda node: node.state[1] > 2000, on_incumbent=seen.append)
    assert result.objective == problem.optimum(2000) == seen[-1].objective
    assert bnb.solve(problem, prune=lambda node: True).status == "infeasible"
    optimum = problem.optimum()
    bounded = bnb.solve(problem, bound=lambda node: optimum)
    assert bounded.objective == optimum and bounded.stats.nodes < bnb.solve(problem).stats.nodes


def test_initial_is_checked_and_kept():
    problem = Knapsack(12)
    best = bnb.solve(problem).schedule
    assert bnb.solve(problem, initial=best, time_limit=0).schedule is best
    with pytest.raises(ValueError, match="initial is not a solution"):
        bnb.solve(problem, initial=problem.root())


@pytest.mark.parametrize("capacity", [2000, 10**6])
def test_initial_under_prune_counts_only_if_its_path_passes(capacity):
    problem = Knapsack(12)
    best = bnb.solve(problem).schedule
    result = bnb.solve(problem, initial=best, prune=lambda node: node.state[1] > capacity)
    assert result.status == "optimal"
    assert result.objective == problem.optimum(min(capacity, problem.capacity))


@pytest.mark.parametrize("number", [np.int16, np.int64, np.float32, np.array])
@pytest.mark.parametrize("node_limit", [20, None])
def test_numpy_numbers_come_back_as_pythons(number, node_limit):
    class Typed(Knapsack):
        def bound(self, state):
            return number(super().bound(state))

        def objective(self, state):
            cost = super().objective(state)
            return None if cost is None else number(cost)

    result = bnb.solve(Typed(10), node_limit=node_limit)
    assert {type(result.objective), type(result.lower_bound)} <= {int, float}
    written = json.loads(json.dumps(result.to_dict()))
    assert written["objective"] == bnb.solve(Knapsack(10), node_limit=node_limit).objective


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_a_narrow_float_rounds_no_other_number(strategy):
    class Chain(Knapsack):
        root = staticmethod(lambda: 0)
        branch = staticmethod(lambda state: [state + 1] * (state < 2))
        bound = staticmethod(lambda state: np.float32(2**24))
        objective = staticmethod([None, 2**24 + 1, 2**24].__getitem__)

    assert bnb.solve(Chain(0), strategy=strategy).objective == 2**24


def test_a_wide_tree_meets_the_memory_limit_within_a_dive():
    class Wide(Knapsack):
        def branch(self, state):
            return [state] * 1000

    result = bnb.solve(Wide(5), memory_limit=10**7)
    assert result.stop_reason == "memory_limit" and result.stats.nodes < 50


def test_common_kinds_of_state_become_json():
    @dataclass
    class State:
        chosen: frozenset
        loads: np.ndarray

    class Single(Knapsack):
        def root(self):
            return State(frozenset([np.int8(1)]), np.arange(2))

        bound = objective = staticmethod(lambda state: 0)

    schedule = json.loads(json.dumps(bnb.solve(Single(0)).to_dict()))["schedule"]
    assert schedule == {"chosen": [1], "loads": [0, 1]}


@pytest.mark.parametrize("method", ["root", "branch", "bound", "objective"])
def test_a_methods_exception_arrives_unchanged(method):
    problem, error = Knapsack(5), MemoryError("mine")

    def explode(*state):
        raise error

    setattr(problem, method, explode)
    with pytest.raises(MemoryError) as caught:
        bnb.solve(problem)
    assert caught.value is error


@pytest.mark.parametrize(
    ("method", "value", "message"),
    [("bound", math.nan, "NaN"), ("objective", math.nan, "NaN"), ("bound", 1, "bound is wrong")],
)
def test_impossible_numbers_are_reported(method, value, message):
    problem = Knapsack(5)
    setattr(problem, method, lambda state: value)
    with pytest.raises(ValueError, match=message):
        bnb.solve(problem)


@pytest.mark.parametrize("threads", [1, 2])
def test_a_stop_is_seen_among_one_nodes_children(threads):
    stop = threading.Event()

    class Endless(Knapsack):
        def branch(self, state):
            stop.set()
            while True:
                yield state

    result = bnb.solve(Endless(5), stop=stop, threads=threads)
    assert (result.status, result.stop_reason) == ("unknown", "stopped")


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_a_small_memory_makes_the_search_dive(strategy):
    problem = Knapsack(15)
    result = bnb.solve(problem, strategy=strategy, memory_limit=50_000)
    assert (result.status, result.objective) == ("optimal", problem.optimum())


def test_a_frontier_that_diving_cannot_shrink_stops_the_run():
    class Bottomless(Knapsack):
        def branch(self, state):
            return [state, state]

    assert bnb.solve(Bottomless(5), memory_limit=10**6).stop_reason == "memory_limit"


def test_what_is_not_a_problem_is_refused(tmp_path):
    with pytest.raises(TypeError, match="root, branch, bound and objective"):
        bnb.solve({"problem": "flowshop"})
    with pytest.raises(ValueError, match="no method"):
        bnb.solve(Knapsack(3), method="bb1")
    with pytest.raises(ValueError, match="needs a checkpoint_tag"):
        bnb.solve(Knapsack(3), checkpoint=tmp_path / "run")
