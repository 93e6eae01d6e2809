"""The endings and node splitting, where nothing else can find the optimum for them."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import bnb
from bnb.engine.checkpoint import CheckpointFile
from bnb.problems.flowshop import uniform
from bnb.solvers.flowshop.extended import Core, Extended
from bnb.solvers.flowshop.solver import FlowshopSolver
from tests.flowshop.brute import flowshops, optimum
from tests.support import assert_optimal, solve, start

BARE = {"heuristic", "shortcut", "smoothing", "presolve"}
OPTIONAL = ["precedence", "rival", "window", "memory", "pairs", "triples", "prices", "fixing"]


def just_above(instance, best, slack, without=(), **options):
    """Under a cutoff so little above the optimum, with no order to show for it."""
    run = start(instance, BARE | set(without), **options)
    plan = np.array([(job, 0) for job in range(instance.n_jobs)], np.int32)
    run.record(run.encoding.scale.scaled_cost(best) + slack, plan)
    return run.execute()


@pytest.fixture(scope="module", autouse=True)
def no_core():
    """Its beams and its cutoffs would find the optimum first."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Core, "explore", lambda self: None)
        patch.setattr(FlowshopSolver, "params", replace(FlowshopSolver.params, ending_width=1))
        yield


@pytest.mark.parametrize("method", ["auto", "bb2"])
@settings(max_examples=150)
@given(flowshops(max_jobs=10), st.sets(st.sampled_from(OPTIONAL)), st.sampled_from([1, 1, 4, 30]))
def test_the_optimum_is_kept(method, instance, without, slack):
    best = optimum(instance)
    assert_optimal(instance, just_above(instance, best, slack, without, method=method), best)


@pytest.mark.parametrize("longest", [4, 20, 100, 10**12])
@pytest.mark.parametrize("seed", range(8))
def test_endings_lift_the_bound_no_higher_than_the_optimum(seed, longest, monkeypatch):
    instance = uniform(22, min(longest, 100), seed % 2, seed)
    if longest > 100:  # costs too large for whole units in a label
        times = (getattr(instance, name) for name in instance._fields)
        instance = bnb.Flowshop(*(10**10 * each + np.arange(22) for each in times))
    best = solve(instance, {"endings"}).objective
    for slack in 1, longest // 2:
        result = just_above(instance, best, slack, threads=1 + seed % 2)
        assert_optimal(instance, result, best)


def largest_gain(monkeypatch, name, instance, method):
    """Of G2's bound, in any call of one of its methods."""
    call, seen = getattr(Extended, name), []

    def spy(self, *arguments):
        self.label()
        before = self.network.bound
        call(self, *arguments)
        self.tree()
        seen.append(self.network.bound - before)

    best = bnb.solve(instance).objective
    monkeypatch.setattr(Extended, name, spy)
    assert_optimal(instance, just_above(instance, best, 40, method=method), best)
    return max(seen)


def test_endings_do_lift_it(monkeypatch):
    assert largest_gain(monkeypatch, "bound_endings", uniform(50, seed=1), "auto") > 10


def test_splitting_lifts_it_too(monkeypatch):
    params = replace(FlowshopSolver.params, splittings=30, split_share=0.3, split_growth=20)
    monkeypatch.setattr(FlowshopSolver, "params", params)
    assert largest_gain(monkeypatch, "split", uniform(40, seed=1), "bb2") > 0


def test_what_endings_have_proved_is_saved(tmp_path, monkeypatch):
    instance, options = uniform(50, seed=1), {"checkpoint": tmp_path / "run"}
    best = bnb.solve(instance)
    whole = solve(instance, BARE, initial=best.schedule)
    with monkeypatch.context() as patch:
        patch.setattr(Extended, "prove", lambda self: self.run.control.halt("stopped"))
        first = solve(instance, BARE, initial=best.schedule, **options)
    second = solve(instance, BARE, **options)
    assert_optimal(instance, second, best.objective)
    assert first.stats.nodes + second.stats.nodes == pytest.approx(whole.stats.nodes, rel=0.1)
    assert 0 < second.stats.nodes < first.stats.nodes


def test_endings_that_a_node_limit_cut_short_are_bounded_again(tmp_path):
    instance, file = uniform(50, seed=1), tmp_path / "run"
    best = bnb.solve(instance)
    first = solve(instance, BARE, initial=best.schedule, checkpoint=file, node_limit=60)
    assert first.stop_reason == "node_limit" and "endings" in first.stats.phases
    assert not CheckpointFile(file).read()[1]["state floors converged"]
