"""The driver's line to a Dask cluster. Whatever waits on the network does so on another thread."""

import math
import threading
from collections.abc import Callable, Hashable
from queue import Empty, SimpleQueue
from typing import Any

import cloudpickle

from bnb.engine.run import Run

PART_BYTES = 2**22  # a payload travels in parts, so that the limits are checked as it goes
WORKER_LIST, WORKER_LIST_SECONDS = "workers", 1.0  # the key of that reply, and how often it comes
POLL_SECONDS = 0.02
MAX_LOSSES = 20  # in a row, beyond one for each thread, before the cluster is given up


class Remote:
    """`parts` are futures of the pickled payload, and `workers` the threads at each address."""

    def __init__(self, run: Run, payload: object) -> None:
        self.run, self.client = run, run.options.executor
        if self.client.status != "running":
            raise ConnectionError(f"the Dask client is {self.client.status}")
        self.workers: dict[str, int] = {}
        self.parts: list[Any] = []
        self._replies: SimpleQueue[tuple[Hashable, Any]] = SimpleQueue()
        self._next_listing = 0.0
        pickled = cloudpickle.dumps(payload)
        for start in range(0, len(pickled), PART_BYTES):
            run.check()
            part = pickled[start : start + PART_BYTES]
            self.parts.append(self.client.submit(bytes, part, pure=False))

    def expect(self, key: Hashable, future: Any) -> None:
        """Its result, or its exception, will be a reply."""
        replies = self._replies
        future.add_done_callback(lambda task: _relay(replies, key, task.result))

    def ask(self, key: Hashable, call: Callable[[], Any]) -> None:
        """The same for a call that blocks."""
        arguments = self._replies, key, call
        threading.Thread(target=_relay, args=arguments, name="bnb", daemon=True).start()

    def poll(self) -> tuple[Hashable, Any]:
        """Check the run, and wait briefly for a reply. Its key is None if there is none."""
        self.run.check()
        if self.run.seconds >= self._next_listing:
            self._next_listing = math.inf
            self.ask(WORKER_LIST, self.client.nthreads)
        try:
            key, reply = self._replies.get(timeout=POLL_SECONDS)
        except Empty:
            return None, None
        if key == WORKER_LIST:
            if isinstance(reply, BaseException):
                raise ConnectionError("the Dask scheduler does not answer") from reply
            self.workers, self._next_listing = reply, self.run.seconds + WORKER_LIST_SECONDS
        return key, reply


def _relay(
    replies: SimpleQueue[tuple[Hashable, Any]], key: Hashable, ask: Callable[[], Any]
) -> None:
    try:
        replies.put((key, ask()))
    except BaseException as error:
        replies.put((key, error))
