"""A resumed run is never wrong for the hook that it was given."""

import os
import subprocess
import time
from abc import ABC
from argparse import Namespace
from collections import defaultdict, namedtuple
from dataclasses import dataclass
from enum import Enum
from functools import cache, partial
from random import Random
from types import ModuleType, SimpleNamespace

import numpy as np
import pytest

import bnb
from bnb.engine.fingerprint import fingerprint
from tests.engine import kit
from tests.engine.kit import BARE, brute_force, compiled, draw, every_problem, python
from tests.support import assert_optimal, solve

pytestmark = pytest.mark.filterwarnings("ignore:the .* limit is too short")
RESTARTED = "could not be shown to be the same"


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.bnb"


@pytest.fixture
def no_transcript(monkeypatch):
    monkeypatch.setattr("bnb.solvers.transcript.MOST_ROWS", 0)


def by_value(limit):
    return lambda node: any(row.job == 1 and row.end > limit for row in node.operations)


def from_outside(limit):
    """The same hook every time, as far as Python can see."""
    os.environ["BNB_TEST_LIMIT"] = str(limit)
    return lambda node: by_value(int(os.getenv("BNB_TEST_LIMIT")))(node)


def in_c(limit):
    return compiled(lambda steps, bound: steps[-1][0] == 1 and steps[-1][2] > limit)


def best_by(instance, limit):
    return brute_force(instance, lambda rows: any(r.job == 1 and r.end > limit for r in rows))


@every_problem
@pytest.mark.parametrize("hook", [by_value, from_outside, in_c])
@pytest.mark.parametrize("tag", [None, "the same"])
def test_a_changed_hook_is_refused_or_gets_its_own_optimum(kind, hook, tag, tmp_path):
    outcomes = set()
    for seed in range(20):
        random, instance = Random(seed), draw(kind, 4, seed, low=1)
        ends = [max(row.end for row in rows if row.job == 1) for rows in kit.schedules(instance)]
        old, new = (random.choice(ends) - random.randint(0, 3) for _ in range(2))
        options = {"checkpoint": tmp_path / str(seed), "checkpoint_tag": tag}
        solve(instance, BARE, prune=hook(old), node_limit=random.choice([8, None]), **options)
        try:
            result = solve(instance, BARE, prune=hook(new), **options)
        except ValueError as error:
            assert "another prune hook" in str(error) and old != new
            outcomes.add("refused")
        else:
            assert (result.stop_reason, result.objective) == ("finished", best_by(instance, new))
            outcomes.add("resumed")
    assert outcomes == {"refused", "resumed"}


@every_problem
@pytest.mark.parametrize("hook", [by_value, from_outside, in_c])
@pytest.mark.parametrize("threads", [1, 2])
def test_the_resume_loop_ends_without_a_tag(kind, hook, threads, path):
    instance = draw(kind, 5, low=1)
    limit = min(max(row.end for row in rows if row.job == 1) for rows in kit.schedules(instance))
    options = {"prune": hook(limit), "checkpoint": path, "node_limit": 4, "threads": threads}
    results = [solve(instance, BARE, **options)]
    while results[-1].status != "optimal" and len(results) < 500:
        results.append(solve(instance, BARE, **options))
    assert len(results) > 1
    assert_optimal(instance, results[-1], best_by(instance, limit))


def in_order(*pairs):
    """It looks only at the last job, and so relies on being shown every prefix."""
    return lambda node: any(node.jobs[-1] == b and a not in node.jobs for a, b in pairs)


@every_problem
def test_a_tightened_hook_is_asked_about_the_paths_to_open_nodes(kind, tmp_path):
    for seed in range(150):
        random, instance, path = Random(seed), draw(kind, 5, seed, low=1), tmp_path / str(seed)
        old, new = random.sample(range(5), 2), random.sample(range(5), 2)
        solve(instance, BARE, prune=in_order(old), checkpoint=path, node_limit=random.randint(2, 9))
        try:
            result = solve(instance, BARE, prune=in_order(old, new), checkpoint=path)
        except ValueError as error:
            assert "another prune hook" in str(error)
        else:
            assert result.objective == solve(instance, BARE, prune=in_order(old, new)).objective


def test_a_fingerprint_that_is_fooled_is_caught_by_a_spot_check(path, monkeypatch):
    monkeypatch.setattr("bnb.solvers.checkpoint.fingerprint", lambda hook: "always the same")
    monkeypatch.setattr("bnb.solvers.hook_check.SPOT_SECONDS", 60)
    instance = draw("flowshop", 6, seed=3, low=1)
    bnb.solve(instance, prune=by_value(30), checkpoint=path)
    for limit in (0, 10**6):
        with pytest.raises(ValueError, match="another prune hook"):
            bnb.solve(instance, prune=by_value(limit), checkpoint=path)
    with pytest.raises(ZeroDivisionError):
        bnb.solve(instance, prune=lambda node: 1 / 0, checkpoint=path)

    calls = []
    monkeypatch.setattr("bnb.solvers.hook_check.SPOT_SECONDS", 0)
    assert bnb.solve(instance, prune=calls.append, checkpoint=path).gap == 0 and not calls


def test_beyond_the_transcript_the_fingerprint_decides(path, no_transcript):
    instance = draw("flowshop", 6, seed=3, low=1)
    tight, loose = 30, 10**6
    assert best_by(instance, tight) > best_by(instance, loose)
    bnb.solve(instance, prune=by_value(tight), checkpoint=path)
    assert bnb.solve(instance, prune=by_value(tight), checkpoint=path, node_limit=0).gap == 0
    with pytest.warns(UserWarning, match=RESTARTED):
        result = bnb.solve(instance, prune=by_value(loose), checkpoint=path)
    assert_optimal(instance, result, best_by(instance, loose))


@pytest.mark.parametrize("hook", [from_outside, in_c])
def test_in_doubt_only_the_schedule_is_kept(hook, path, no_transcript):
    instance, options = draw("flowshop", 6, seed=3, low=1), {"checkpoint_tag": "the same"}
    first = bnb.solve(instance, prune=hook(30), checkpoint=path, **options)
    with pytest.warns(UserWarning, match=RESTARTED):
        again = bnb.solve(instance, prune=hook(10**6), checkpoint=path, time_limit=0, **options)
    assert again.lower_bound <= brute_force(instance) <= again.objective <= first.objective


def test_a_hook_is_known_by_how_the_run_left_it(path, no_transcript):
    instance, limit = draw("flowshop", 6, seed=3, low=1), [10**6]

    def prune(node):
        return by_value(limit[0])(node)

    def tighten(solution):
        limit[0] = 30

    solve(instance, BARE, prune=prune, on_incumbent=tighten, checkpoint=path)
    limit[0] = 10**6
    with pytest.warns(UserWarning, match=RESTARTED):
        result = bnb.solve(instance, prune=prune, checkpoint=path)
    assert_optimal(instance, result, brute_force(instance))


@pytest.mark.filterwarnings("error:.*could not be shown")
def test_a_hook_that_counts_its_calls_needs_no_transcript(path, no_transcript):
    instance, calls = draw("flowshop", 6, seed=3, low=1), 0

    def prune(node):
        nonlocal calls
        calls += 1
        time.sleep(0)
        return by_value(30)(node)

    runs = (solve(instance, BARE, prune=prune, checkpoint=path, node_limit=4) for _ in range(500))
    assert_optimal(instance, next(run for run in runs if run.gap == 0), best_by(instance, 30))


@pytest.mark.parametrize("dropped", [{}, {"bound": None}])
def test_a_bound_hook_that_rests_on_the_constraint_is_asked_again(path, dropped):
    """It cuts all that the prune hook would refuse, which therefore refuses nothing."""
    instance = draw("flowshop", 6, seed=3, low=1)

    def hooks(first):
        return {
            "prune": lambda node: node.depth == 6 and node.jobs[0] not in first,
            "bound": lambda node: 0 if node.jobs[0] in first else 10**9,
        }

    assert solve(instance, BARE, checkpoint=path, **hooks({1})).objective > brute_force(instance)
    with pytest.warns(UserWarning, match=RESTARTED):
        result = bnb.solve(instance, checkpoint=path, **hooks(range(6)) | dropped)
    assert_optimal(instance, result, brute_force(instance))


def test_a_new_checkpoint_asks_the_hook_nothing(path):
    def count_calls(**options):
        calls = []
        bnb.solve(draw("heads-tails", 50), prune=calls.append, node_limit=0, gap=0.9, **options)
        return len(calls)

    assert count_calls(checkpoint=path) == count_calls() > 0


def test_asking_a_slow_hook_again_keeps_to_the_limit(path):
    instance, pause, calls = draw("flowshop", 200), [0], []

    def prune(node):
        calls.append(time.sleep(pause[0]))

    bnb.solve(instance, prune=prune, checkpoint=path, gap=0.9)
    before, pause[0], calls[:] = path.read_bytes(), 0.01, []
    with pytest.warns(UserWarning, match="too short for the prune hook"):
        result = bnb.solve(instance, prune=prune, checkpoint=path, time_limit=0.05)
    assert len(calls) < 50 and result.status == "unknown" and path.read_bytes() == before


@dataclass(frozen=True, slots=True)
class Deadline:
    limit: int

    def __call__(self, node):
        return self.is_late(node.operations[-1].end)

    def is_late(self, end):
        return end > self.limit


def in_a_module(value):
    settings = ModuleType("settings")
    settings.LIMIT, settings.unused = value, os
    return lambda node: node.depth > settings.LIMIT


def in_a_global(value):
    return eval("lambda node: any(job > LIMIT for job in node.jobs)", {"LIMIT": value, "jobs": os})


def in_a_class(value):
    rules = type("Rules", (), {"limit": value})()
    return lambda node: getattr(rules, "lim" + str(node.depth))


def matched(value):
    rules = type("Rules", (), {"limit": property(lambda self: value)})

    def prune(node):
        match rules():
            case rules(limit=limit):
                return node.depth > limit

    return prune


def formatted(value):
    settings = ModuleType("settings")
    settings.LIMIT = value
    return lambda node: node.depth > int("{.LIMIT}".format(settings))  # noqa: UP032


def holding(make):
    return lambda value: partial(lambda held, node: held, make(value))


PURE_HOOKS = {
    "closure": by_value,
    "callable": Deadline,
    "method": lambda value: Deadline(value).is_late,
    "constant": lambda value: eval(f"lambda node: node.depth > {value}"),
    "default": lambda value: lambda node, limit=value: node.depth > limit,
    "module": in_a_module,
    "global": in_a_global,
    "reflection": in_a_class,
    "class method": lambda value: type("Rule", (), {"__call__": classmethod(by_value(value))})(),
    "pattern": matched,
    "format": formatted,
    "members of an enum": holding(lambda value: Enum("Shift", {"LATE": value})),
    "abstract class": holding(lambda value: type("Rules", (ABC,), {"limit": value})),
    "numpy": lambda value: lambda node: np.isin(node.jobs, value).any(),
    "array": holding(lambda value: np.arange(5000) % 4000 == value),
    "instance": holding(lambda value: bnb.UnitDelay([value])),
    "set": holding(lambda value: {"a", "b", "c", str(value)}),
    "nested": holding(lambda value: defaultdict(list, a=[(1, {2: value})])),
    "named tuple": holding(namedtuple("Row", "cell")),
    "enum": holding(lambda value: Enum("Shift", {"LATE": value}).LATE),
    "namespace": holding(lambda value: SimpleNamespace(limit=value)),
    "arguments": holding(lambda value: Namespace(limit=value)),
    "bound method": lambda value: {value: 1}.get,
}


@pytest.mark.parametrize("name", PURE_HOOKS)
def test_a_fingerprint_follows_the_captured_values(name):
    one, same, other = (fingerprint(PURE_HOOKS[name](value)) for value in (7, 7, 8))
    assert None not in (one, other) and one == same != other


def test_a_fingerprint_is_the_same_in_another_process():
    script = """
from tests.engine.test_changed_hooks import PURE_HOOKS, fingerprint
print(*(fingerprint(make(7)) for make in PURE_HOOKS.values()))
"""
    printed = subprocess.check_output(**python(script, PYTHONHASHSEED="5"), text=True).split()
    assert printed == [fingerprint(make(7)) for make in PURE_HOOKS.values()]


class Odd:
    def __getattribute__(self, name):
        raise KeyError(name)


def imports(node):
    import math

    return math.pi


@pytest.mark.parametrize(
    "hook",
    [
        lambda node: open("limit").read(),  # noqa: SIM115
        lambda node: time.time() > 0,
        lambda node: np.load("limits.npy"),
        lambda node: np.random.rand() > 0.5,
        lambda node: globals()["LIMIT"],
        lambda node, draws=Random(0): draws.getrandbits(1),  # noqa: B008
        lambda node, rows=iter([1]): next(rows),  # noqa: B008
        imports,
        cache(by_value(1)),  # what it remembers may be older than what it refers to
        lambda node: Deadline.__subclasses__(),
        holding(lambda value: Odd())(1),
        in_c(1),
        holding(lambda value: list(range(value)))(10**6),
    ],
)
def test_what_may_read_the_world_has_no_fingerprint(hook):
    assert fingerprint(hook) is None
