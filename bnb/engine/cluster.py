"""Spreads a search's dives over the workers of a Dask cluster.

The frontier never leaves the driver. Each thread of each worker has one task in flight, whose
nodes stay open until its result is in hand. So a lost worker costs time, and nothing else.
"""

import itertools
import math
import pickle
from collections import Counter
from concurrent.futures import CancelledError
from dataclasses import dataclass, field
from typing import Any, Protocol

import cloudpickle

from bnb.engine.explorer import ExplorerFactory, Outcome
from bnb.engine.frontier import Frontier, Open
from bnb.engine.remote import MAX_LOSSES, WORKER_LIST, Remote
from bnb.engine.run import Run
from bnb.engine.worker import Worker, WorkerOutOfMemory

# Tasks start short, to share the first nodes out, and double until a round trip hardly counts.
FIRST_SECONDS, TASK_SECONDS = 0.02, 1.5
SECONDS_PER_THREAD, MAX_TASK_SECONDS = 0.05, 10.0  # with many threads, or the driver would lag
MAX_BATCH = 2000  # open nodes in a task
MIN_BUDGET = 1000


class Search(Protocol):
    """The driver's side: see bnb.engine.search."""

    frontier: Frontier
    allowance: int

    @property
    def finished(self) -> bool: ...
    def take(self, thread: int, count: int, budget: int) -> tuple[list[Open], float, int]: ...
    def finish(self, thread: int, budget: int, outcome: Outcome) -> None: ...


@dataclass
class RemoteThread:
    address: str | None  # None while the cluster has no workers: a waiting task may summon some
    token: str | None = None  # see Worker.dive
    seconds: float = FIRST_SECONDS
    nodes: list[Open] = field(default_factory=list)
    budget: int = 0
    task: Any = None


class Cluster:
    """One search's threads. Dask frees what the workers hold when this object goes."""

    def __init__(self, run: Run, factory: ExplorerFactory, compiled: bool) -> None:
        self.run, self.compiled, self._remote = run, compiled, Remote(run, factory)
        self._threads: dict[int, RemoteThread] = {}
        self._numbers = itertools.count()
        self._workers: dict[str | None, Any] = {}
        self._losses = 0

    def drive(self, search: Search) -> None:
        """Keep the threads busy until the search is over, or its allowance spent."""
        try:
            self._drive(search)
        except BaseException:  # the run is over, but a traceback may keep this object alive
            tasks = [thread.task for thread in self._threads.values() if thread.task is not None]
            for future in (*tasks, *self._workers.values(), *self._remote.parts):
                future.release()
            raise

    def _drive(self, search: Search) -> None:
        while not search.finished and (search.allowance > 0 or search.frontier.taken):
            for number, thread in self._threads.items():
                if thread.task is None and search.frontier and search.allowance > 0:
                    self._send(search, number, thread)
            key, reply = self._remote.poll()
            if key == WORKER_LIST:
                self._match_threads(reply)
            elif isinstance(key, int):
                self._receive(search, key, reply)

    def _match_threads(self, counts: dict[str, int]) -> None:
        """Open threads on workers that have joined, and close the idle ones of those that left."""
        self._threads = {
            number: thread
            for number, thread in self._threads.items()
            if thread.address in counts or thread.task is not None
        }
        present = Counter(thread.address for thread in self._threads.values())
        for worker, count in counts.items():
            for _ in range(present[worker], count if self.compiled else 1):
                self._threads[next(self._numbers)] = RemoteThread(worker)
        if not self._threads:
            self._threads[next(self._numbers)] = RemoteThread(None)
        for left in self._workers.keys() - {thread.address for thread in self._threads.values()}:
            del self._workers[left]

    def _send(self, search: Search, number: int, thread: RemoteThread) -> None:
        if thread.address not in self._workers:
            limit = self.run.control.memory_limit
            self._workers[thread.address] = self._submit(thread, Worker, limit, *self._remote.parts)
        share = min(math.ceil(len(search.frontier) / len(self._threads)), MAX_BATCH)
        budget = max(search.allowance // len(self._threads), MIN_BUDGET)
        thread.nodes, cutoff, thread.budget = search.take(number, share, budget)
        # As bytes, or Dask would search every node for futures.
        order = number, thread.token, thread.nodes, cutoff, thread.budget, thread.seconds
        worker = self._workers[thread.address]
        thread.task = self._submit(thread, Worker.dive, worker, cloudpickle.dumps(order))
        self._remote.expect(number, thread.task)

    def _submit(self, thread: RemoteThread, *call: Any) -> Any:
        if thread.address is None:
            return self._remote.client.submit(*call, pure=False)
        return self._remote.client.submit(
            *call, pure=False, workers=thread.address, allow_other_workers=True
        )

    def _receive(self, search: Search, number: int, reply: bytes | BaseException) -> None:
        from distributed import KilledWorker

        thread = self._threads[number]
        thread.task.release()
        thread.task = None
        if isinstance(reply, bytes):
            thread.token, outcome = pickle.loads(reply)
            longest = min(
                max(TASK_SECONDS, SECONDS_PER_THREAD * len(self._threads)), MAX_TASK_SECONDS
            )
            thread.seconds, self._losses = min(2 * thread.seconds, longest), 0
            search.finish(number, thread.budget, outcome)
        elif isinstance(reply, KilledWorker | CancelledError):
            # Dask reruns a dead worker's task by itself. This one it has given up.
            search.finish(number, thread.budget, (thread.nodes, 0, None, {}))
            del self._threads[number]
            self._workers.pop(thread.address, None)
            self._losses += 1
            if self._losses > MAX_LOSSES + len(self._threads):
                raise ConnectionError("the Dask cluster keeps losing its tasks") from reply
        elif isinstance(reply, WorkerOutOfMemory):
            self.run.control.halt("memory_limit")
        else:
            self.run.control.fail(reply)
