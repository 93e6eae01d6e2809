"""CompiledProblem, mostly with Python behind its C signatures."""

import ctypes
import math
import pickle
import struct
from random import Random

import pytest
from scipy import LowLevelCallable

import bnb
from tests.engine.test_custom import RandomTree
from tests.own.test_dominance import Tardiness, cost
from tests.support import STRATEGIES

NO_SOLUTION = 2**63 - 1
ORDERS = [*STRATEGIES, lambda node: -node.depth]


def callback(function, pointers):
    return LowLevelCallable(
        ctypes.CFUNCTYPE(ctypes.c_int64, *[ctypes.c_void_p] * pointers)(function)
    )


def compile_problem(root, branch, bound, objective, layout, dominates=None, **sizes):
    """The functions deal in tuples, which `layout` packs."""
    layout = struct.Struct(layout)

    def read(address):
        return layout.unpack(ctypes.string_at(address, layout.size))

    def write_children(state, address, _):
        data = b"".join(layout.pack(*child) for child in branch(read(state)))
        ctypes.memmove(address, data, len(data))
        return len(data) // layout.size

    def cost_of(state, _):
        return NO_SOLUTION if (cost := objective(read(state))) is None else cost

    return bnb.CompiledProblem(
        layout.pack(*root),
        callback(write_children, 3),
        callback(lambda state, _: bound(read(state)), 2),
        callback(cost_of, 2),
        dominates=dominates
        and callback(lambda one, other, _: dominates(read(one), read(other)), 3),
        **sizes,
    )


def tardiness(problem, key="B", shuffle=lambda children: None):
    """A state is (the set of jobs left, time, cost). Its length need be no multiple of 8."""

    def branch(state):
        jobs = [job for job in range(len(problem.jobs)) if state[0] >> job & 1]
        children = [
            (state[0] ^ 1 << job, *problem.then((frozenset(), *state[1:], ()), job)[1:3])
            for job in jobs
        ]
        shuffle(children)
        return children

    def dominates(one, other):
        assert one[0] == other[0]
        return one[1] <= other[1] and one[2] <= other[2]

    return compile_problem(
        (2 ** len(problem.jobs) - 1, 0, 0),
        branch,
        lambda state: state[2],
        lambda state: None if state[0] else state[2],
        f"<{key}hh",
        dominates,
        max_children=len(problem.jobs),
        key_size=struct.calcsize(key),
    )


@pytest.mark.parametrize("strategy", ORDERS)
def test_every_stop_on_a_random_tree_is_sound(strategy):
    for seed in range(40):
        tree = RandomTree(seed)
        problem = compile_problem(
            (0,),
            lambda state, tree=tree: [(child,) for child in tree.branch(*state)],
            lambda state, tree=tree: int(max(tree.bound(*state), -(2**63))),
            lambda state, tree=tree: tree.objective(*state),
            "B",
            max_children=60,
        )
        whole = bnb.solve(problem, strategy=strategy)
        assert cost(whole) == tree.least[0]
        for limit in range(whole.stats.nodes):
            result = bnb.solve(problem, strategy=strategy, node_limit=limit)
            assert result.stats.nodes <= limit and result.lower_bound <= tree.least[0]
            assert result.objective is None or result.objective == tree.costs[result.schedule[0]]


@pytest.mark.parametrize("strategy", ORDERS)
@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("key", ["B", "Q"])
def test_dominance_keeps_the_optimum(strategy, threads, key):
    cuts = 0
    for seed in range(10):
        problem = Tardiness(6, seed)
        result = bnb.solve(tardiness(problem, key), strategy=strategy, threads=threads)
        assert cost(result) == problem.optimum() == struct.unpack(f"<{key}hh", result.schedule)[2]
        cuts += result.stats.cuts.get("memory", 0)
    assert cuts


@pytest.mark.parametrize("node_limit", [None, 30, 100])
def test_sweeps_take_turns_with_the_dives(node_limit, monkeypatch):
    monkeypatch.setattr("bnb.own.compiled.FIRST_NODES", 4)
    for seed in range(5):
        problem = Tardiness(7, seed, top=50)
        result = bnb.solve(tardiness(problem), node_limit=node_limit)
        assert result.lower_bound <= problem.optimum() <= result.objective
        assert "sweep" in result.stats.phases and (node_limit or result.status == "optimal")


@pytest.mark.parametrize("strategy", ORDERS)
def test_branch_may_answer_differently_each_time_and_from_a_checkpoint(strategy, tmp_path):
    for seed in range(4):
        problem = Tardiness(6, seed, top=50)
        compiled = tardiness(problem, shuffle=Random(seed).shuffle)
        options = {"strategy": strategy, "checkpoint": tmp_path / str(seed), "checkpoint_tag": "v1"}
        runs = [bnb.solve(compiled, node_limit=10 * 1.5**run, **options) for run in range(12)]
        assert runs[0].status != "optimal" and cost(runs[-1]) == problem.optimum()


@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize("memory_limit", [0, 10**4, 3 * 10**4, 10**5])
def test_any_memory_limit_leaves_a_sound_result(strategy, memory_limit):
    problem = Tardiness(6, top=50)
    result = bnb.solve(tardiness(problem), strategy=strategy, memory_limit=memory_limit)
    assert result.lower_bound <= problem.optimum() <= (result.objective or math.inf)
    assert result.stop_reason in ("finished", "memory_limit")


def test_initial_and_observers_deal_in_states():
    problem, seen = tardiness(Tardiness(5, top=50)), []
    best = bnb.solve(problem, on_incumbent=seen.append)
    assert (seen[-1].objective, seen[-1].schedule) == (best.objective, best.schedule)
    assert bnb.solve(problem, initial=best, node_limit=0).schedule == best.schedule
    assert best.to_dict()["schedule"] == list(best.schedule)
    with pytest.raises(ValueError, match="not a solution"):
        bnb.solve(problem, initial=b"\1\0\0\0\0")
    with pytest.raises(TypeError, match="a state of 5 bytes"):
        bnb.solve(problem, initial=b"\0")


@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize(
    ("children", "bound", "objective", "message"),
    [
        (3, 0, NO_SOLUTION, "reported 3 children, and max_children is 2"),
        (-1, 0, NO_SOLUTION, "reported -1 children"),
        (0, 5, 4, "a bound is wrong: it is 5, above a solution that costs 4"),
        (0, 0, 2**62, "must be within 2"),
    ],
)
def test_impossible_answers_are_errors(strategy, children, bound, objective, message):
    problem = bnb.CompiledProblem(
        b"root",
        callback(lambda *_: children, 3),
        callback(lambda *_: bound, 2),
        callback(lambda *_: objective, 2),
        max_children=2,
    )
    with pytest.raises(ValueError, match=message):
        bnb.solve(problem, strategy=strategy)


TWO, THREE = callback(lambda *_: 0, 2), callback(lambda *_: 0, 3)
NARROW = LowLevelCallable(ctypes.CFUNCTYPE(ctypes.c_int, *[ctypes.c_void_p] * 2)(lambda *_: 0))
SOUND = {"root": b"root", "branch": THREE, "bound": TWO, "objective": TWO, "max_children": 2}


@pytest.mark.parametrize(
    ("change", "error", "message"),
    [
        ({"root": "root"}, TypeError, "root must be bytes"),
        ({"root": b""}, ValueError, "length of root"),
        ({"max_children": 0}, ValueError, "max_children"),
        ({"max_children": 2**40}, ValueError, "max_children"),
        ({"max_children": 2.0}, TypeError, "max_children"),
        ({"key_size": 5}, ValueError, "key_size must be from 0 to 4"),
        ({"key_size": -1}, ValueError, "key_size"),
        ({"branch": TWO}, TypeError, "branch must have the signature"),
        ({"bound": NARROW}, TypeError, "bound must have the signature"),
        ({"dominates": TWO}, TypeError, "dominates must have the signature"),
        ({"objective": len}, TypeError, "objective must be a scipy.LowLevelCallable"),
    ],
)
def test_bad_sizes_and_signatures_are_refused_at_once(change, error, message):
    with pytest.raises(error, match=message):
        bnb.CompiledProblem(**SOUND | change)


def test_it_takes_no_hook_and_stays_in_its_process(client):
    problem = bnb.CompiledProblem(**SOUND)
    for options in {"prune": bool}, {"bound": len}, {"executor": client}:
        with pytest.raises(TypeError, match="CompiledProblem"):
            bnb.solve(problem, **options)
    with pytest.raises(TypeError, match="another process"):
        pickle.dumps(problem)
