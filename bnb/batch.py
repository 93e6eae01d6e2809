"""Many instances at once, on processes or on any executor."""

from __future__ import annotations

import os
import signal
from collections.abc import Generator, Iterable, Iterator
from concurrent.futures import BrokenExecutor, Executor, Future
from contextlib import closing, contextmanager
from functools import partial
from itertools import chain
from queue import SimpleQueue
from typing import Any

from bnb.api import solve
from bnb.engine.custom import Problem
from bnb.engine.options import DEFAULT_MEMORY_LIMIT, Options, check_count, is_dask_client
from bnb.engine.result import Result
from bnb.problems.instance import Instance

MAX_WORKERS = 4096
MAX_SUBMITTED = 4096  # instances at a time in an executor whose size we cannot know

Item = tuple[int, Any]
Answer = tuple[int, Result | Exception]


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
    for name in ("checkpoint", "stop"):
        if options.get(name) is not None:
            raise TypeError(f"solve_many does not take {name}")
    try:
        threads = Options(**options).threads
    except TypeError as error:
        raise TypeError(str(error).replace("Options.__init__", "solve_many")) from None
    items = enumerate(instances)
    if executor is None:
        workers = max(_cores() // threads, 1) if workers is None else workers
        check_count("workers", workers, MAX_WORKERS)
        if options.get("memory_limit") is None:
            options["memory_limit"] = DEFAULT_MEMORY_LIMIT // workers
        return _on_processes(items, int(workers), options)
    if workers is not None:
        raise ValueError("give workers or an executor, not both")
    if is_dask_client(executor):
        executor = executor.get_executor(pure=False)
    if not isinstance(executor, Executor):
        raise TypeError(
            f"executor must be an Executor or a Dask client, not {type(executor).__name__}"
        )
    return _as_finished(executor, partial(solve, **options), items, MAX_SUBMITTED)


def _as_finished(
    executor: Executor, function: Any, items: Iterator[Item], window: int
) -> Generator[Answer, None, None]:
    pending: dict[Future[Result], int] = {}
    done: SimpleQueue[Future[Result]] = SimpleQueue()

    def take() -> Answer:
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
                future = executor.submit(function, instance)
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


def _on_processes(
    items: Iterator[Item], workers: int, options: dict[str, Any]
) -> Generator[Answer, None, None]:
    """A process that dies breaks its pool. What the pool held is then tried again, each alone."""
    function = partial(_solve_in_worker, options)
    held: dict[int, Any] = {}
    suspects: list[Item] = []

    def until_broken(first: Item) -> Iterator[Item]:
        for index, held[index] in chain([first], items):
            yield index, held[index]
            if suspects:
                return

    for first in items:
        with (
            _pool(workers) as pool,
            closing(_as_finished(pool, function, until_broken(first), 4 * workers)) as answers,
        ):
            for index, answer in answers:
                instance = held.pop(index)
                if isinstance(answer, BrokenExecutor):
                    suspects.append((index, instance))
                else:
                    yield index, answer
        while suspects:
            with _pool(1) as pool:
                yield from _as_finished(pool, function, iter([suspects.pop()]), 1)


@contextmanager
def _pool(workers: int) -> Iterator[Executor]:
    """A pool that, on the way out, stops the solves still running in it."""
    import multiprocessing
    from concurrent.futures import ProcessPoolExecutor

    abandoned = multiprocessing.RawValue("b", False)
    pool = ProcessPoolExecutor(workers, initializer=_Abandoned.install, initargs=(abandoned,))
    try:
        yield pool
    finally:
        abandoned.value = True
        pool.shutdown(cancel_futures=True)


class _Abandoned:
    """The stop event in a process of our own pool."""

    flag: Any

    @classmethod
    def install(cls, flag: Any) -> None:
        cls.flag = flag
        signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent to act on

    def is_set(self) -> bool:
        return bool(self.flag.value)


def _solve_in_worker(options: dict[str, Any], instance: Any) -> Result:
    options["stop"] = _Abandoned()
    return solve(instance, **options)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
