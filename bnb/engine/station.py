"""A worker's side of a search on a Dask cluster."""

import secrets
from functools import cached_property

import cloudpickle
from distributed import get_worker

from bnb.engine.explorer import Explorer, Recipe
from bnb.kernels.runtime.control import Control


class Starved(Exception):
    """A worker has no memory to dive with. A MemoryError could be a hook's own."""


class Station:
    """What one worker keeps for one round: the tree, and each lane's dominance memory."""

    def __init__(self, memory_limit: int, *parts: bytes) -> None:
        self._memory_limit, self._parts = memory_limit, parts
        self._lanes: dict[int, tuple[str, Control, Explorer]] = {}

    def __reduce__(self) -> tuple[object, ...]:
        return Station, (self._memory_limit, *self._parts)

    def serve(self, order: bytes) -> bytes:
        """Dive once for a lane, and reply with a new token and the outcome.

        A memory may only hold states whose open descendants the driver has: a rerun would cut
        nodes on the word of a dive that was lost. So the driver quotes the token of the last
        reply that it took, and the lane starts afresh unless that is the last that it gave.
        """
        lane, quoted, nodes, cutoff, budget, seconds = cloudpickle.loads(order)
        try:
            control, explorer = self._take_up(lane, quoted)
            outcome = explorer.dive(0, nodes, cutoff, budget, seconds)
        except MemoryError:
            raise Starved from None
        if control.error is not None:
            raise control.error
        if control.reason is not None:
            raise Starved
        token = secrets.token_hex(8)
        self._lanes[lane] = token, control, explorer
        reply: bytes = cloudpickle.dumps((token, outcome))
        return reply

    @cached_property
    def _recipe(self) -> Recipe:
        recipe: Recipe = cloudpickle.loads(b"".join(self._parts))
        return recipe

    def _take_up(self, lane: int, token: str | None) -> tuple[Control, Explorer]:
        kept = self._lanes.pop(lane, None)  # so that a rerun beside this one cannot share it
        if kept is not None and kept[0] == token:
            return kept[1:]
        worker, limit = get_worker(), self._memory_limit
        if worker.memory_manager.memory_limit:
            limit = min(limit, worker.memory_manager.memory_limit // 3)  # Dask spills at 60%
        control = Control(memory_limit=limit // worker.state.nthreads)
        return control, self._recipe(control, 1)
