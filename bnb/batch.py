"""Many instances at once, on processes or on any executor."""

import sys
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import Executor, Future
from functools import partial
from queue import SimpleQueue
from typing import Any

from bnb.api import solve
from bnb.engine.custom import Problem
from bnb.engine.memory import default_memory_limit
from bnb.engine.options import Options, check_count, is_dask_client
from bnb.engine.result import Result
from bnb.own.compiled_problem import CompiledProblem
from bnb.problems.instance import Instance
from bnb.system import usable_cores

MAX_WORKERS = 4096
MAX_SUBMITTED = 4096  # instances at a time in an executor whose size we cannot know

Items = Iterator[tuple[int, Any]]
Answers = Generator[tuple[int, Result | Exception], None, None]


def solve_many(
    instances: Iterable[Instance | Problem[Any] | CompiledProblem],
    *,
    executor: Any = None,
    workers: int | None = None,
    **options: Any,
) -> Generator[tuple[int, Result | Exception], None, None]:
    """Solve each instance on a worker of its own, and yield `(index, result)` as each finishes.

    An instance that fails yields its exception in place of a result, and the others go on.
    Instances are read only as they are needed. Closing the iterator cancels the rest.

    Parameters
    ----------
    executor
        A `concurrent.futures.Executor` or a Dask client, which is left open.
    workers
        Without an executor, the number of local processes. By default, enough to fill the cores.
    options
        As for `bnb.solve`, with the limits applying to each instance. Hooks run in the workers.
    """
    for name in ("checkpoint", "checkpoint_tag", "stop"):
        if options.get(name) is not None:
            raise TypeError(f"solve_many does not take {name}")
    try:
        checked = Options(**options)
    except TypeError as error:
        raise TypeError(str(error).replace("Options.__init__", "solve_many")) from None
    checked.warn_of_slips()
    items = enumerate(instances)
    if executor is None:
        if workers is None:
            workers = max(usable_cores() // checked.threads, 1)
        check_count("workers", workers, MAX_WORKERS)
        if options.get("memory_limit") is None:
            options["memory_limit"] = default_memory_limit() // workers
        return _on_processes(options, items, int(workers))
    if workers is not None:
        raise ValueError("give workers or an executor, not both")
    if is_dask_client(executor):
        executor = executor.get_executor(pure=False)
    if not isinstance(executor, Executor):
        raise TypeError(
            f"executor must be an Executor or a Dask client, not {type(executor).__name__}"
        )
    return _on_executor(executor, partial(solve, **options), items)


def _on_processes(options: dict[str, Any], items: Items, workers: int) -> Answers:
    from bnb.engine.processes import Abandoned, Processes  # multiprocessing is slow to import

    options["stop"] = Abandoned()
    with Processes(workers) as pool:
        yield from _as_finished(partial(pool.submit, partial(solve, **options)), items, pool.count)


def _on_executor(executor: Executor, function: Callable[[Any], Result], items: Items) -> Answers:
    from concurrent.futures import ProcessPoolExecutor

    from bnb.engine import pickling

    def submit(instance: Any) -> Future[Result]:
        if not isinstance(executor, ProcessPoolExecutor):
            return executor.submit(function, instance)
        is_script = hasattr(sys.modules["__main__"], "__file__")
        return pickling.submit(executor, function, instance, knows_main=is_script)

    return _as_finished(submit, items, MAX_SUBMITTED)


def _as_finished(submit: Callable[[Any], Future[Result]], items: Items, window: int) -> Answers:
    pending: dict[Future[Result], int] = {}
    done: SimpleQueue[Future[Result]] = SimpleQueue()

    def take() -> tuple[int, Result | Exception]:
        future = done.get()
        try:
            return pending[future], future.result()
        except Exception as error:
            return pending[future], error
        finally:
            del pending[future]

    try:
        for index, instance in items:
            # The worker that this frees gets its next instance before the caller gets its result.
            answers = [take()] if len(pending) >= window else []
            try:
                future = submit(instance)
            except Exception as error:
                answers.append((index, error))
            else:
                pending[future] = index
                future.add_done_callback(done.put)
            yield from answers
            while not done.empty():
                yield take()
        while pending:
            yield take()
    finally:
        for future in pending:
            future.cancel()
