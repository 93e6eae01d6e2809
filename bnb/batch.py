"""Many instances at once, on processes or on any executor."""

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
from bnb.problems.instance import Instance

MAX_WORKERS = 4096
MAX_SUBMITTED = 4096  # instances at a time in an executor whose size we cannot know
SUBMITTED_PER_WORKER = 4  # so that none idles while the caller is busy with a result

Items = Iterator[tuple[int, Any]]
Answers = Generator[tuple[int, Result | Exception], None, None]


def solve_many(
    instances: Iterable[Instance | Problem[Any]],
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
    from bnb.engine import processes  # multiprocessing is slow to import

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
        workers = processes.enough_for(checked.threads) if workers is None else workers
        check_count("workers", workers, MAX_WORKERS)
        if options.get("memory_limit") is None:
            options["memory_limit"] = default_memory_limit() // workers
        return _on_processes(partial(solve, **options), items, int(workers))
    if workers is not None:
        raise ValueError("give workers or an executor, not both")
    if is_dask_client(executor):
        executor = executor.get_executor(pure=False)
    if not isinstance(executor, Executor):
        raise TypeError(
            f"executor must be an Executor or a Dask client, not {type(executor).__name__}"
        )
    submit = partial(processes.submit, executor, partial(solve, **options))
    return _as_finished(submit, items, MAX_SUBMITTED)


def _on_processes(function: Callable[[Any], Result], items: Items, workers: int) -> Answers:
    from bnb.engine.processes import Processes

    with Processes(workers) as pool:
        yield from _as_finished(
            partial(pool.submit, function), items, SUBMITTED_PER_WORKER * workers
        )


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
            try:
                future = submit(instance)
            except Exception as error:
                yield index, error
                continue
            pending[future] = index
            future.add_done_callback(done.put)
            while len(pending) >= window or not done.empty():
                yield take()
        while pending:
            yield take()
    finally:
        for future in pending:
            future.cancel()
