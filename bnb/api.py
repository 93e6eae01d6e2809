"""The two entry points: solve an instance, or bound it."""

import os
from collections.abc import Callable, Iterable
from typing import Any, TypedDict, Unpack, overload

from bnb.engine.custom import Problem, State, StateNode
from bnb.engine.hooks import Compiled
from bnb.engine.options import Options, StopEvent
from bnb.engine.result import Progress, Result, Solution
from bnb.engine.run import Run
from bnb.own.compiled import CompiledRun
from bnb.own.compiled_problem import CompiledProblem
from bnb.own.python import PythonRun
from bnb.problems.instance import Instance
from bnb.problems.schedule import Node, Schedule
from bnb.registry import solver_for, start


class Settings(TypedDict, total=False):
    """The arguments of `solve` whose types do not depend on the problem."""

    method: str
    time_limit: float | None
    node_limit: int | None
    gap: float
    absolute_gap: float
    memory_limit: int | None
    initial: Any
    order_free: bool
    symmetric: bool
    on_progress: Callable[[Progress], object] | None
    stop: StopEvent | None
    threads: int
    seed: int
    checkpoint: str | os.PathLike[str] | None
    checkpoint_tag: str | None
    executor: Any


@overload
def solve(
    instance: Instance,
    *,
    strategy: str | Callable[[Node], Any] = ...,
    prune: Callable[[Node], object] | Compiled | None = ...,
    bound: Callable[[Node], float] | Compiled | None = ...,
    on_incumbent: Callable[[Solution[Schedule]], object] | None = ...,
    **settings: Unpack[Settings],
) -> Result[Schedule]: ...
@overload
def solve(
    instance: Problem[State],
    *,
    strategy: str | Callable[[StateNode[State]], Any] = ...,
    prune: Callable[[StateNode[State]], object] | None = ...,
    bound: Callable[[StateNode[State]], float] | None = ...,
    on_incumbent: Callable[[Solution[State]], object] | None = ...,
    **settings: Unpack[Settings],
) -> Result[State]: ...
@overload
def solve(
    instance: CompiledProblem,
    *,
    strategy: str | Callable[[StateNode[bytes]], Any] = ...,
    on_incumbent: Callable[[Solution[bytes]], object] | None = ...,
    **settings: Unpack[Settings],
) -> Result[bytes]: ...
def solve(
    instance: Instance | Problem[Any] | CompiledProblem,
    *,
    strategy: str | Callable[[Any], Any] = "depth-first",
    method: str = "auto",
    time_limit: float | None = None,
    node_limit: int | None = None,
    gap: float = 0.0,
    absolute_gap: float = 0,
    memory_limit: int | None = None,
    initial: Any = None,
    prune: Any = None,
    bound: Any = None,
    order_free: bool = False,
    symmetric: bool = False,
    on_incumbent: Callable[[Solution[Any]], object] | None = None,
    on_progress: Callable[[Progress], object] | None = None,
    stop: StopEvent | None = None,
    threads: int = 1,
    seed: int = 0,
    checkpoint: str | os.PathLike[str] | None = None,
    checkpoint_tag: str | None = None,
    executor: Any = None,
) -> Result[Any]:
    """Minimise an instance's objective, and prove it.

    Parameters
    ----------
    instance
        One of the four scheduling problems, or your own `bnb.Problem` or `bnb.CompiledProblem`.
    strategy
        "depth-first", "best-first", "beam", or a function of an open node, whose least goes first.
    method
        "auto", or one of the problem's named algorithms.
    time_limit, node_limit, memory_limit
        Seconds, nodes and bytes. Memory defaults to half of what the process may have.
    gap, absolute_gap
        Stop once `objective - lower_bound` is at most this share of the objective, or this much.
    initial
        What to start from: a `Result`, operations, a data frame of them, or a job order where that
        fixes a schedule. The result is no worse, unless `prune` refuses it.
    prune
        `prune(node)` returns True to cut a node. It may cut anything, the optimum included.
    bound
        `bound(node)` returns a valid lower bound on the node's completions.
    order_free
        A promise that `prune` looks only at the last operation (and, in the flowshops, at which
        jobs came before), and never refuses one for ending earlier. Proofs are then far quicker.
    symmetric
        A promise that `prune` treats all machines alike. Only one numbering is then searched.
    on_incumbent, on_progress
        Observers, given a `Solution` and a `Progress`.
    stop
        A `threading.Event` that ends the run once set.
    threads, seed
        On one thread and without a time limit, a seed fixes the schedule and the node count.
    checkpoint
        A file that is written at intervals and on any stop. If it exists, the run resumes from it.
    checkpoint_tag
        A string that stands for your code. A file written under another tag is refused.
    executor
        A Dask client, over whose workers the search is spread. They run `prune` and `bound`.

    Raises
    ------
    KeyboardInterrupt
        On Ctrl-C, with the partial `Result` as its `result` attribute.
    """
    options = Options(**{name: value for name, value in locals().items() if name != "instance"})
    options.warn_of_slips()
    return _start(instance, options).execute()


def lower_bounds(instance: Instance, names: Iterable[str] | None = None) -> dict[str, int]:
    """The papers' lower bounds by name: those in `names`, or all that are cheap at this size."""
    if not isinstance(instance, Instance):
        raise TypeError(f"expected a scheduling instance, not {type(instance).__name__}")
    bounds = solver_for(instance).bounds(instance)
    if names is None:
        names = [name for name, bound in bounds.items() if bound.cheap]
    wanted = [names] if isinstance(names, str) else list(names)
    for name in wanted:
        if name not in bounds:
            raise ValueError(f"{instance.problem} has no bound {name!r}: try {', '.join(bounds)}")
    return {name: int(bounds[name].compute()) if instance.n_jobs else 0 for name in wanted}


def _start(problem: Instance | Problem[Any] | CompiledProblem, options: Options) -> Run:
    if isinstance(problem, Instance):
        return start(problem, options)
    if isinstance(problem, CompiledProblem):
        return CompiledRun(problem, options)
    return PythonRun(problem, options)
