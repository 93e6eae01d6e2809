"""Instances of all four problems, side constraints, and a brute force that shares no code."""

import ctypes
import os
import sys
from functools import cache, lru_cache
from itertools import combinations_with_replacement, pairwise, permutations
from random import Random

import pytest
from scipy import LowLevelCallable

import bnb
from bnb import Operation
from bnb.problems.unit_delay import few_delays
from tests.support import assert_sound, solve

KINDS = ("flowshop", "unit-delay", "heads-tails", "parallel-setups")
every_problem = pytest.mark.parametrize("kind", KINDS)

BARE = (
    *("heuristic", "beam", "sweep", "network", "shortcut", "extended network", "prices"),
    *("bounds", "root bound", "weights", "fractional", "cover"),
    *("simplex", "smoothing", "places", "presolve"),
)
"""Devices to switch off, so that a small instance needs a search by dives."""


def draw(kind, n_jobs, seed=0, top=9, low=0, machines=2):
    random = Random(seed)

    def times(top=top):
        return [random.randint(low, top) for _ in range(n_jobs)]

    if kind == "flowshop":
        return bnb.Flowshop(times(), times(), times(), times())
    if kind == "unit-delay":
        return bnb.UnitDelay(times(min(top, n_jobs)))
    if kind == "heads-tails":
        return bnb.HeadsTails(machines, times(), times(), times())
    return bnb.ParallelSetups(machines, times(), times(), [times() for _ in range(n_jobs)])


def hard(kind):
    """Large, and out of reach for many seconds."""
    if kind == "unit-delay":
        return bnb.UnitDelay([500] * 1400 + [1300] * 1500 + [3700] * 1300)
    if kind == "heads-tails":
        noise = draw(kind, 200, top=1000)
        lengths = draw(kind, 200, seed=1, top=10**9, low=10**8).processing
        return bnb.HeadsTails(45, noise.release, lengths, noise.delivery)
    return draw(kind, 200, top=100, low=1, machines=3)


@cache
def searched(kind, nodes):
    """An instance, with its optimum, on which a BARE search takes at least so many nodes."""
    for n_jobs in range(6, 100):
        for seed in range(8):
            if kind == "unit-delay":
                instance = few_delays(n_jobs, 4, seed)
            else:
                instance = draw(kind, n_jobs, seed, top=1000, low=100, machines=4)
            result = solve(instance, BARE, node_limit=4 * nodes)
            if result.status == "optimal" and result.stats.nodes >= nodes:
                return instance, result.objective
    raise AssertionError(f"no {kind} instance takes {nodes} nodes")


def assert_valid(instance, result, optimum):
    """As assert_sound, for a run without heuristics, which may stop before it has a schedule."""
    if result.objective is None:
        assert result.status == "unknown" and result.lower_bound <= optimum
    else:
        assert_sound(instance, result, optimum)


def assert_consistent(instance, result):
    assert instance.evaluate(result.schedule) == result.objective > result.lower_bound
    assert result.status == "feasible"


def python(script, *arguments, **environment):
    """Popen's arguments for a fresh interpreter that imports what this one does."""
    path = {"PYTHONPATH": os.pathsep.join(sys.path)}
    command = [sys.executable, "-P", "-c", script, *arguments]
    return {"args": command, "env": os.environ | path | environment}


def compiled(function, returns=ctypes.c_int64):
    """A C callback that hands `function` its rows of (job, machine, end), and the bound."""
    wide = ctypes.c_int64

    @ctypes.CFUNCTYPE(returns, ctypes.POINTER(wide), wide, wide, ctypes.c_void_p)
    def callback(steps, depth, bound, user_data):
        return function([tuple(steps[3 * row : 3 * row + 3]) for row in range(depth)], bound)

    return LowLevelCallable(callback)


def schedules(instance):
    """Every schedule in the space that a prune hook sees."""
    n_jobs = instance.n_jobs
    for order in permutations(range(n_jobs)):
        if isinstance(instance, bnb.Flowshop):
            yield list(_flowshop(instance, order))
        elif isinstance(instance, bnb.UnitDelay):
            yield list(_unit_delay(instance, order))
        else:
            for cuts in combinations_with_replacement(range(n_jobs + 1), instance.machines - 1):
                sequences = [order[start:end] for start, end in pairwise((0, *cuts, n_jobs))]
                if sequences == sorted(sequences):
                    yield list(_parallel(instance, sequences))


def brute_force(instance, breaks=lambda operations: False):
    return next((cost for cost, schedule in _ranked(instance) if not breaks(schedule)), None)


@lru_cache(maxsize=100)
def _ranked(instance):
    return sorted((instance.evaluate(schedule), schedule) for schedule in schedules(instance))


def _flowshop(shop, order):
    first = second = 0
    for job in order:
        first += int(shop.s1[job] + shop.p1[job])
        second = max(first, second + int(shop.s2[job])) + int(shop.p2[job])
        yield Operation(job, 0, first - int(shop.p1[job]), first)
        yield Operation(job, 1, second - int(shop.p2[job]), second)


def _unit_delay(shop, order):
    yield from (Operation(job, 0, place, place + 1) for place, job in enumerate(order))
    end = 0
    for arrival, job in sorted((i + 1 + int(shop.delay[job]), job) for i, job in enumerate(order)):
        end = max(end, arrival) + 1
        yield Operation(job, 1, end - 1, end)


def _parallel(shop, sequences):
    for machine, sequence in enumerate(sequences):
        end, last = 0, None
        for job in sequence:
            setup = shop.setup[last, job] if last is not None and hasattr(shop, "setup") else 0
            start = int(max(end + setup, shop.release[job]))
            end, last = start + int(shop.processing[job]), job
            yield Operation(job, machine, start, end)


# A constraint says whether some operations break it. Each reads a job's first operation.


def _first(operations, job):
    return min((row for row in operations if row.job == job), key=lambda r: r.machine, default=None)


def precedence(before, after):
    def breaks(operations):
        early, late = _first(operations, before), _first(operations, after)
        return early is not None and late is not None and early.end > late.start

    return breaks


def position(job, place):
    def breaks(operations):
        row = _first(operations, job)
        sequence = [other.job for other in operations if row and other.machine == row.machine]
        return row is not None and sequence.index(job) != place

    return breaks


def deadline(job, time):
    return lambda operations: (row := _first(operations, job)) is not None and row.end > time


class Knapsack:
    """A Problem of a user's own. A state is (items decided, weight, value)."""

    def __init__(self, n_items, seed=0):
        random = Random(seed)
        self.weights = [random.randint(1, 1000) for _ in range(n_items)]
        self.values = [weight + 100 for weight in self.weights]
        self.capacity = sum(self.weights) // 2

    def root(self):
        return 0, 0, 0

    def branch(self, state):
        item, weight, value = state
        if item < len(self.weights):
            if weight + self.weights[item] <= self.capacity:
                yield item + 1, weight + self.weights[item], value + self.values[item]
            yield item + 1, weight, value

    def bound(self, state):
        return -state[2] - sum(self.values[state[0] :])

    def objective(self, state):
        return -state[2] if state[0] == len(self.weights) else None

    def optimum(self, capacity=None):
        best = [0] * ((self.capacity if capacity is None else capacity) + 1)
        for weight, value in zip(self.weights, self.values, strict=True):
            best = [
                max(old, best[room - weight] + value) if room >= weight else old
                for room, old in enumerate(best)
            ]
        return -best[-1]
