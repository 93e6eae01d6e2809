"""The local processes of a batch."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, Future, ProcessPoolExecutor
from contextlib import suppress
from typing import Any, Self

from bnb.engine import pickling
from bnb.system import allow_open_files

FILES_PER_PROCESS, SPARE_FILES = 8, 256  # that its pool keeps open, and for the host program
WATCH_SECONDS = 0.5
GRACE_SECONDS = 5  # for a process to stop its solve and end by itself

# Or the collector might close a batch's pipes before the generator that it is in could end it.
_OPEN: set["Processes"] = set()


class Processes:
    """A pool for each process: one that dies breaks its pool, and so loses only its own call.

    The caller must have at most `count` calls unfinished.
    """

    def __init__(self, count: int) -> None:
        self.count = _allow_files_for(count)
        self._latest_call: dict[ProcessPoolExecutor, Future[Any]] = {}
        self._abandoned = multiprocessing.RawValue("b", False)

    def __enter__(self) -> Self:
        _OPEN.add(self)
        return self

    def __exit__(self, *details: object) -> None:
        self._abandoned.value = True
        # A forked process holds the pipes of earlier pools open, and a broken pool waits for that.
        for pool in reversed(self._latest_call):
            pool.shutdown(cancel_futures=True)
        _OPEN.discard(self)

    def submit(self, function: Callable[[Any], Any], argument: Any) -> Future[Any]:
        for pool, call in list(self._latest_call.items()):
            if call.done():
                if not isinstance(call.exception(), BrokenExecutor):
                    with suppress(BrokenExecutor):  # its process may have died since
                        return self._send(pool, function, argument)
                del self._latest_call[pool]  # it winds itself up
        pool = ProcessPoolExecutor(1, initializer=_serve_parent, initargs=(self._abandoned,))
        return self._send(pool, function, argument)

    def _send(
        self, pool: ProcessPoolExecutor, function: Callable[[Any], Any], argument: Any
    ) -> Future[Any]:
        forks = multiprocessing.get_start_method() == "fork"
        self._latest_call[pool] = pickling.submit(pool, function, argument, knows_main=forks)
        return self._latest_call[pool]


class Abandoned:
    """The stop event in one of those processes: it is set when the batch is closed."""

    flag: Any

    def is_set(self) -> bool:
        return bool(self.flag.value)


def _serve_parent(abandoned: Any) -> None:
    """Leave Ctrl-C to the parent, and end when it or its batch does, even in a hook that blocks."""

    def watch() -> None:
        parent = multiprocessing.parent_process()
        assert parent is not None
        while parent.is_alive() and not abandoned.value:
            parent.join(WATCH_SECONDS)
        parent.join(GRACE_SECONDS)
        os._exit(1)

    Abandoned.flag = abandoned
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, name="bnb", daemon=True).start()


def _allow_files_for(count: int) -> int:
    """The usual limit on open files is too low for a large machine. Returns how many now fit."""
    files = allow_open_files(count * FILES_PER_PROCESS + SPARE_FILES)
    return max((files - SPARE_FILES) // FILES_PER_PROCESS, 1)
