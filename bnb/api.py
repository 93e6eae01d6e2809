"""The two entry points: solve an instance, or bound it."""

import os
from collections.abc import Callable, Iterable
from typing import Any

from bnb.engine.custom import CustomRun, Problem
from bnb.engine.options import Options, StopEvent
from bnb.engine.result import Progress, Result, Solution
from bnb.problems.instance import Instance
from bnb.registry import solver_for
from bnb.solvers.run import PlanRun


def solve(
    instance: Instance | Problem[Any],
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
    on_incumbent: Callable[[Solution], object] | None = None,
    on_progress: Callable[[Progress], object] | None = None,
    stop: StopEvent | None = None,
    threads: int = 1,
    seed: int = 0,
    checkpoint: str | os.PathLike[str] | None = None,
    checkpoint_tag: str | None = None,
    executor: Any = None,
) -> Result:
    """Minimise an instance's objective, and prove it.

    Parameters
    ----------
    instance
        One of the four scheduling problems, or your own `bnb.Problem`.
    strategy
        "depth-first", "best-first", or a function of an open node: the least value goes first.
    method
        "auto", or one of the problem's named algorithms.
    time_limit, node_limit, memory_limit
        Seconds, nodes and bytes. Memory defaults to half of what the process may have.
    gap, absolute_gap
        Stop once `objective - lower_bound` is at most this share of the objective, or this much.
    initial
        A schedule to start from. The result is no worse, unless `prune` refuses it.
    prune
        `prune(node)` returns True to cut a node. It may cut anything, the optimum included.
    bound
        `bound(node)` returns a valid lower bound on the node's completions.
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
    if isinstance(instance, Instance):
        return PlanRun(solver_for, instance, options).execute()
    return CustomRun(instance, options).execute()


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
