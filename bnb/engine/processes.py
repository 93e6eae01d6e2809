"""Calls on other processes, which take lambdas and what a notebook defines."""

import os
import pickle
import resource
import signal
import sys
import threading
from collections.abc import Callable
from concurrent.futures import (
    BrokenExecutor,
    Executor,
    Future,
    ProcessPoolExecutor,
    ThreadPoolExecutor,
)
from contextlib import suppress
from multiprocessing import Pipe
from typing import Any, Self

import cloudpickle
import loky

FILES_PER_PROCESS = 8  # that loky keeps open for each, and one to spare


def enough_for(threads: int) -> int:
    """How many processes of so many threads fill the cores."""
    count = loky.cpu_count() // threads
    if (files := resource.getrlimit(resource.RLIMIT_NOFILE)[0]) != resource.RLIM_INFINITY:
        count = min(count, files // FILES_PER_PROCESS)
    return max(int(count), 1)


class Processes:
    """A loky pool for each process: one that dies breaks its pool, and so loses only its own call.

    On the way out, calls that are still running are killed.
    """

    def __init__(self, count: int) -> None:
        self._threads = ThreadPoolExecutor(count, "bnb")  # each waits for its own process
        self._pools: dict[int, Any] = {}
        self._lock, self._closed = threading.Lock(), False
        self._far_end, self._near_end = Pipe(duplex=False)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type[BaseException] | None, *details: object) -> None:
        with self._lock:
            self._closed = True
        for pool in list(self._pools.values()):
            pool.shutdown(kill_workers=kind is not None)
        self._threads.shutdown(cancel_futures=True)
        self._far_end.close()
        self._near_end.close()

    def submit(self, function: Callable[[Any], Any], argument: Any) -> Future[Any]:
        return self._threads.submit(self._call, function, argument)

    def _call(self, function: Callable[[Any], Any], argument: Any) -> Any:
        thread = threading.get_ident()
        try:
            with self._lock:
                if self._closed:
                    return None
                if thread not in self._pools:
                    start = {"initializer": _serve_parent, "initargs": (self._far_end,)}
                    self._pools[thread] = loky.ProcessPoolExecutor(1, **start)
                future = self._pools[thread].submit(function, argument)
            return future.result()
        except BrokenExecutor:
            del self._pools[thread]
            raise


def _serve_parent(pipe: Any) -> None:
    """Leave Ctrl-C to the parent, and end when its end of the pipe does, however it dies."""

    def watch() -> None:
        with suppress(OSError):
            pipe.poll(None)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, name="bnb", daemon=True).start()


def submit(executor: Executor, function: Callable[[Any], Any], argument: Any) -> Future[Any]:
    """The standard process pool cannot pickle a lambda, and may hang when it fails to."""
    if isinstance(executor, ProcessPoolExecutor):
        return executor.submit(_call_pickled, _pickled((function, argument)))
    return executor.submit(function, argument)


class _Pickled(bytes):
    """Arrives as the value that it holds."""

    def __reduce__(self) -> tuple[Any, ...]:
        return pickle.loads, (bytes(self),)


def _call_pickled(call: bytes) -> _Pickled:
    function, argument = pickle.loads(call)
    return _Pickled(_pickled(function(argument)))


def _pickled(value: object) -> bytes:
    """By name if a worker can import that, as its own globals then count. Otherwise by value."""
    if hasattr(sys.modules["__main__"], "__file__"):
        with suppress(pickle.PicklingError, AttributeError):
            return pickle.dumps(value)
    pickled: bytes = cloudpickle.dumps(value)
    return pickled
