"""The pipeline on stages that stand for work of a known size."""

import time
import warnings
from dataclasses import dataclass
from types import SimpleNamespace

import pytest

import bnb
from bnb.engine.options import Options
from bnb.engine.pipeline import Rounds, Stage, Turn
from bnb.kernels.runtime.control import TooLarge
from bnb.solvers.encoding import plan_of
from bnb.solvers.run import PlanRun
from bnb.solvers.solver import Solver
from bnb.solvers.unit_delay.encoding import UnitDelayEncoding
from tests.engine.kit import every_problem, searched
from tests.support import assert_optimal

pytestmark = pytest.mark.filterwarnings("ignore:the .* limit is too short")


@pytest.fixture
def execute(tmp_path):
    """Runs `stages(run, spend)` on one checkpoint. Returns the names of what was spent on."""

    def execute(stages, **options):
        done = []

        class Scripted(Solver):
            encode = UnitDelayEncoding

            def stages(self):
                run = self.run

                def spend(name, nodes=0):
                    done.append(name)
                    if nodes > run.nodes_left():
                        run.control.halt("node_limit")
                    run.control.check()
                    run.nodes += nodes

                run.offer(plan_of([0]))
                yield from stages(run, spend)
                run.control.halt("gap")

        options = Options(checkpoint=tmp_path / "run", **options)
        PlanRun(lambda instance: Scripted, bnb.UnitDelay([5]), options).execute()
        return done

    return execute


def test_only_what_is_needed_once_is_not_repeated(execute):
    def stages(run, spend):
        yield Stage("a", spend, "once", 1, once=True)
        yield Stage("b", spend, "always")
        yield Stage("c", spend, "never", applies=False)
        yield Stage("d", spend, "optional", 2, optional=True)

    assert execute(stages) == ["once", "always", "optional"]
    assert execute(stages) == ["always", "optional"]


@pytest.mark.parametrize("error", [MemoryError, TooLarge])
def test_an_optional_stage_that_does_not_fit_is_abandoned_whole(execute, error):
    def fail():
        raise error

    def stages(run, spend):
        def group():
            yield Stage("part", fail)
            spend("rest of the group")

        yield (stage := Stage("group", group, optional=True))
        spend(f"done: {stage.done}")
        yield Stage("needed", fail)
        spend("after the end")

    assert execute(stages) == ["done: False"]


def test_a_stage_that_outlasts_short_runs_waits_for_a_longer_one(execute):
    def stages(run, spend):
        def group():
            yield Stage("large", spend, "large", 100, optional=True)

        yield Stage("group", group, once=True)
        yield Stage("small", spend, "small", 50)

    assert [execute(stages, node_limit=10) for _ in range(2)] == [["large"]] * 2
    with pytest.warns(UserWarning, match="node limit is too short for the stage 'large'"):
        assert execute(stages, node_limit=10) == ["small"]
    assert execute(stages, node_limit=200) == ["large", "small"]


def test_the_same_holds_for_time(execute):
    def stages(run, spend):
        def slow():
            spend("slow")
            time.sleep(min(run.seconds_left(), 1.1) + 0.02)

        yield Stage("slow", slow, optional=True)
        spend("rest")

    runs = [execute(stages, time_limit=limit) for limit in (1, 1, 0.5, None)]
    assert runs == [["slow"], ["slow"], ["rest"], ["slow", "rest"]]


def test_a_stage_that_keeps_its_progress_is_never_left_out(execute):
    @dataclass
    class Count:
        steps: int = 0

    def stages(run, spend):
        def count():
            state = run.keep("count", Count())
            while state.steps < 5:
                spend(state.steps, 1)
                state.steps += 1

        yield Stage("count", count, optional=True)

    with warnings.catch_warnings(action="error"):
        assert [execute(stages, node_limit=1)[0] for _ in range(5)] == [0, 1, 2, 3, 4]


def test_rounds_grow_and_each_turn_gets_its_chance(execute):
    def stages(run, spend):
        turns = [Turn(name, lambda work, name=name: spend(f"{name}{work}", work)) for name in "ab"]
        yield Rounds([*turns, Turn("c", print, applies=False)], 1)

    assert execute(stages, node_limit=7) == ["a1", "b1", "a2", "b2", "a4"]
    assert execute(stages, node_limit=3) == ["b4"]
    assert execute(stages, node_limit=9) == ["a4", "b4", "a8"]


def test_a_run_that_gains_nothing_says_so(execute):
    @dataclass
    class Scratch:
        tick: int = 0

    def stages(run, spend):
        run.keep("scratch", Scratch()).tick += 1  # a change, but no progress
        yield Stage("needed", spend, "needed", 100)

    with warnings.catch_warnings(action="error"):
        execute(stages, node_limit=10)  # it has gained a schedule
        execute(stages, node_limit=0)
    with pytest.warns(UserWarning, match="too short for this run to gain anything"):
        execute(stages, node_limit=10)


@every_problem
def test_short_runs_end_or_say_that_they_are_too_short(kind, tmp_path):
    (instance, optimum), path = searched(kind, 3000), tmp_path / "run"
    bnb.solve(instance, checkpoint=path, time_limit=0)
    with pytest.warns(UserWarning, match="until the stop was too short"):
        bnb.solve(instance, checkpoint=path, stop=SimpleNamespace(is_set=lambda: True))
    results = (bnb.solve(instance, checkpoint=path, node_limit=25) for _ in range(300))
    assert_optimal(instance, next(result for result in results if result.gap == 0), optimum)
