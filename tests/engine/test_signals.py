"""Ctrl-C always arrives, and with a result."""

import gc
import signal
import subprocess
import sys
import threading
import time

import pytest

import bnb
from bnb.engine.checkpoint import CheckpointFile
from bnb.engine.signals import DeferredSignals
from bnb.kernels.runtime.control import Control
from bnb.registry import solver_for
from tests.engine.kit import (
    BARE,
    KINDS,
    Knapsack,
    assert_consistent,
    assert_valid,
    draw,
    every_problem,
    hard,
    python,
    searched,
)
from tests.support import assert_optimal, solve


@every_problem
@pytest.mark.parametrize("threads", [1, 2])
def test_ctrl_c_carries_the_partial_result(kind, threads):
    instance, handler = hard(kind), signal.getsignal(signal.SIGINT)
    with pytest.raises(KeyboardInterrupt) as caught:
        timer = threading.Timer(0.05, signal.raise_signal, [signal.SIGINT])
        start = lambda solution: timer.ident or timer.start()  # noqa: E731
        bnb.solve(instance, threads=threads, time_limit=60, on_incumbent=start)
    assert_consistent(instance, caught.value.result)
    assert caught.value.result.stop_reason == "interrupted"
    assert signal.getsignal(signal.SIGINT) is handler


@pytest.mark.parametrize("strategy", ["depth-first", "best-first"])
def test_ctrl_c_on_any_line_of_the_driver_loses_no_node(strategy, tmp_path):
    instance, optimum = searched("flowshop", 50)
    order = {"depth-first": lambda node: -node.depth, "best-first": lambda node: node.bound}
    options = {"strategy": order[strategy], "memory_limit": 40_000}  # the heap and the stack both

    def interrupt_after(lines):
        def trace(frame, event, argument):
            nonlocal lines
            lines -= event == "line"
            if lines == 0:
                raise KeyboardInterrupt
            return (
                trace if frame.f_code.co_filename.endswith(("frontier.py", "search.py")) else None
            )

        return trace

    for lines in range(1, 400, 9):
        path, tracer = tmp_path / str(lines), sys.gettrace()
        sys.settrace(interrupt_after(lines))
        try:
            with pytest.raises(KeyboardInterrupt) as caught:
                solve(instance, BARE, checkpoint=path, **options)
        finally:
            sys.settrace(tracer)
        assert_valid(instance, caught.value.result, optimum)
        assert_optimal(instance, solve(instance, BARE, checkpoint=path, **options), optimum)


def ctrl_c():
    signal.raise_signal(signal.SIGINT)


def before_first_call(function, action):
    def wrapper(*arguments, **options):
        if pending:
            pending.pop()()
        return function(*arguments, **options)

    pending = [action]
    return wrapper


@pytest.mark.parametrize("kind", [*KINDS, "own"])
def test_ctrl_c_is_not_lost_in_a_callback_of_the_collector(kind, monkeypatch):
    problem, solutions = Knapsack(60) if kind == "own" else hard(kind), []

    def on_incumbent(solution):
        if not solutions:
            gc.callbacks.append(callback)
            gc.collect(0)
            gc.callbacks.remove(callback)
        solutions.append(solution)

    callback = before_first_call(lambda phase, info: None, ctrl_c)
    with pytest.raises(KeyboardInterrupt) as caught:
        bnb.solve(problem, on_incumbent=on_incumbent, time_limit=5)
    assert caught.value.result.objective <= solutions[0].objective
    assert caught.value.result.stats.seconds < 5


@pytest.mark.parametrize(
    ("owner", "name"),
    [(threading.Thread, "start"), (threading.Thread, "join"), (bnb.Result, "__init__")],
)
def test_ctrl_c_while_a_run_starts_or_ends_has_a_result(owner, name, monkeypatch):
    instance, threads = draw("flowshop", 20), set(threading.enumerate())
    monkeypatch.setattr(threading.Thread, "is_alive", lambda thread: True)
    monkeypatch.setattr(owner, name, before_first_call(getattr(owner, name), ctrl_c))
    with pytest.raises(KeyboardInterrupt) as caught:
        bnb.solve(instance, threads=2)
    result = caught.value.result
    assert instance.evaluate(result.schedule) == result.objective
    assert result.stop_reason == "interrupted" and set(threading.enumerate()) <= threads


def test_ctrl_c_does_not_break_off_the_last_checkpoint(tmp_path, monkeypatch):
    instance, path, write = draw("flowshop", 6), tmp_path / "run", CheckpointFile.write

    def interrupt_the_last(file, header, *rest):
        if header["objective"] == header["lower_bound"]:
            ctrl_c()
        write(file, header, *rest)

    monkeypatch.setattr(CheckpointFile, "write", interrupt_the_last)
    with pytest.raises(KeyboardInterrupt) as caught:
        bnb.solve(instance, checkpoint=path)
    assert CheckpointFile(path).read()[0]["lower_bound"] == caught.value.result.objective


@pytest.mark.parametrize("problem", [draw("flowshop", 6), Knapsack(5)], ids=["flowshop", "own"])
@pytest.mark.parametrize("hook", ["prune", "on_incumbent", "on_progress"])
def test_ctrl_c_reaches_a_hook_that_blocks(problem, hook):
    passed = []

    def block(argument):
        ctrl_c()
        passed.append(time.sleep(0.01))

    with pytest.raises(KeyboardInterrupt) as caught:
        bnb.solve(problem, **{hook: block})
    assert not passed and caught.value.result.stop_reason == "interrupted"


def test_ctrl_c_while_the_solver_is_imported_has_a_result(monkeypatch):
    monkeypatch.setattr("bnb.registry.solver_for", before_first_call(solver_for, ctrl_c))
    with pytest.raises(KeyboardInterrupt) as caught:
        bnb.solve(instance := draw("flowshop", 20))
    assert_consistent(instance, caught.value.result)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_only_the_first_signal_waits(number, monkeypatch):
    def signal_twice():
        for _ in range(2):
            signal.raise_signal(number)
            waited.append(True)

    waited, handler = [], signal.signal(number, signal.default_int_handler)
    monkeypatch.setattr("bnb.registry.solver_for", before_first_call(solver_for, signal_twice))
    try:
        with pytest.raises(KeyboardInterrupt) as caught:
            bnb.solve(draw("flowshop", 20))
    finally:
        signal.signal(number, handler)
    assert waited == [True] and caught.value.result.stop_reason == "interrupted"


def test_a_second_signal_puts_the_handlers_back_at_once():
    """It may strike the code that would do so, and the next Ctrl-C would then be swallowed."""
    handler = signal.getsignal(signal.SIGINT)
    with DeferredSignals(Control()):
        ctrl_c()
        with pytest.raises(KeyboardInterrupt):
            ctrl_c()
        assert signal.getsignal(signal.SIGINT) is handler


def test_a_process_forked_during_a_run_gets_its_ctrl_c():
    script = """
import os, signal
from bnb.engine.signals import Control, DeferredSignals
signal.signal(signal.SIGINT, signal.default_int_handler)
with DeferredSignals(Control()):
    if os.fork() == 0:
        try:
            signal.raise_signal(signal.SIGINT)
        except KeyboardInterrupt:
            os._exit(7)
        os._exit(0)
    assert os.waitstatus_to_exitcode(os.wait()[1]) == 7
"""
    subprocess.run(**python(script), check=True, timeout=200)


def test_a_programs_own_handlers_still_run():
    def leave(number, frame):
        raise SystemExit(7)

    def send(number):
        return lambda solution: signal.raise_signal(number)

    heard, instance = [], draw("flowshop", 6)
    interrupt = signal.signal(signal.SIGINT, lambda number, frame: heard.append(number))
    terminate = signal.signal(signal.SIGTERM, leave)
    try:
        assert bnb.solve(instance, on_incumbent=send(signal.SIGINT)).status == "optimal" and heard
        with pytest.raises(SystemExit):
            bnb.solve(instance, on_incumbent=send(signal.SIGTERM))
        assert signal.getsignal(signal.SIGTERM) is leave
    finally:
        signal.signal(signal.SIGINT, interrupt)
        signal.signal(signal.SIGTERM, terminate)
