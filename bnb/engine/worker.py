"""A worker's side of a search on a Dask cluster."""

import pickle
import secrets
from functools import cached_property

import cloudpickle

from bnb.engine.explorer import Explorer, ExplorerFactory
from bnb.engine.memory import default_memory_limit
from bnb.kernels.runtime.control import Control


class WorkerOutOfMemory(Exception):
    """A worker has no memory to dive with. A MemoryError could be a hook's own."""


class Worker:
    """What one worker keeps for one search: the tree, and each thread's dominance memory."""

    def __init__(self, memory_limit: int, *parts: bytes) -> None:
        self._memory_limit, self._parts = memory_limit, parts
        self._threads: dict[int, tuple[str, Control, Explorer]] = {}

    def __reduce__(self) -> tuple[object, ...]:
        return Worker, (self._memory_limit, *self._parts)

    def dive(self, order: bytes) -> bytes:
        """Dive once for a thread, and reply with a new token and the outcome.

        A memory may only hold states whose open descendants the driver has: a rerun would cut
        nodes on the word of a dive that was lost. So the driver quotes the token of the last
        reply that it took, and the thread starts afresh unless that is the last that it gave.
        """
        thread, token, nodes, cutoff, budget, seconds = pickle.loads(order)
        try:
            control, explorer = self._explorer(thread, token)
            outcome = explorer.dive(0, nodes, cutoff, budget, seconds)
        except MemoryError:
            raise WorkerOutOfMemory from None
        if control.error is not None:
            raise control.error
        if control.reason is not None:
            raise WorkerOutOfMemory
        token = secrets.token_hex(8)
        self._threads[thread] = token, control, explorer
        reply: bytes = cloudpickle.dumps((token, outcome))
        return reply

    @cached_property
    def _factory(self) -> ExplorerFactory:
        factory: ExplorerFactory = pickle.loads(b"".join(self._parts))
        return factory

    def _explorer(self, thread: int, token: str | None) -> tuple[Control, Explorer]:
        kept = self._threads.pop(thread, None)  # so that a rerun beside this one cannot share it
        if kept is not None and kept[0] == token:
            return kept[1:]
        from distributed import get_worker

        limit = min(self._memory_limit // get_worker().state.nthreads, default_memory_limit())
        control = Control(memory_limit=limit)
        return control, self._factory(control, 1)
