"""What the runs on users' own problems share: one search, which a checkpoint can hold."""

import math
import time
from abc import abstractmethod
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from bnb._version import __version__
from bnb.engine.explorer import ExplorerFactory
from bnb.engine.frontier import Open
from bnb.engine.options import Options
from bnb.engine.result import Result
from bnb.engine.run import Run
from bnb.engine.search import Search
from bnb.kernels.arrays import Arrays
from bnb.kernels.runtime.control import INFINITE

if TYPE_CHECKING:
    from bnb.engine.checkpoint import CheckpointFile

Saved = tuple[Any, float, list[Open] | None]
"""The best solution, the lower bound, and the open nodes if there is a search to go on with."""


class OwnRun(Run):
    """A checkpoint cannot tell what the user's code does, so its tag must stand for that."""

    def __init__(self, options: Options) -> None:
        if options.method != "auto":
            raise ValueError(f"a Problem of your own has no method {options.method!r}")
        if options.checkpoint is not None and options.checkpoint_tag is None:
            raise ValueError(
                "a checkpoint of a Problem of your own needs a checkpoint_tag: a string that "
                "stands for your code and its data"
            )
        super().__init__(options)
        self._file: CheckpointFile | None = None
        self._nodes: Iterable[Open] | None = None  # as they were read, or a search's frontier
        self._hints: list[float] = []  # cutoffs under which to search first

    @abstractmethod
    def begin(self) -> ExplorerFactory:
        """Bound the root."""

    @abstractmethod
    def cost_of(self, state: Any) -> float | None:
        """None if the state is no solution."""

    @abstractmethod
    def identity(self) -> object:
        """Plain data that must agree for a checkpoint to be of this problem."""

    @abstractmethod
    def pack(self, saved: tuple[Any, float, Iterable[Open] | None]) -> Arrays: ...

    @abstractmethod
    def unpack(self, arrays: Arrays) -> Saved: ...

    def solve(self) -> None:
        initial = self.options.initial
        if (state := initial.schedule if isinstance(initial, Result) else initial) is not None:
            if (cost := self.cost_of(state)) is None:
                raise ValueError("initial is not a solution: its objective is None")
            self._take(cost, state, is_allowed=self.options.prune is None)
        factory = self.begin()
        if self.options.checkpoint is not None:
            from bnb.engine.checkpoint import CheckpointFile  # slow to import

            file = CheckpointFile(self.options.checkpoint)
            if (contents := file.read()) is not None:
                self._restore(file, *contents)
            self._file = file
            self.save(last=False)  # a path that cannot be written fails now
        if self._hints and self._file is None:  # a search under a cutoff is not saved
            Search(self, factory, min(self._hints)).advance()
        search = Search(self, factory, nodes=None if self._nodes is None else list(self._nodes))
        self._nodes = None if self._file is None else search.frontier
        self.finish(search)

    def finish(self, search: Search) -> None:
        search.advance()

    def save(self, last: bool) -> None:
        with self.lock:
            # A thread with a solution still to record has already cut nodes by it: wait for that.
            is_unrecorded = self.control.best_cost < min(self.objective, INFINITE)
            if self._file is None or not (last or (self._file.is_due and not is_unrecorded)):
                return
            begun, bound = time.monotonic(), math.inf if self.exhausted else self.lower_bound
            header = {
                "instance": self.identity(),
                "tag": self.options.checkpoint_tag,
                "bnb": __version__,
                "hook": self._hook(),
                "objective": None if self.objective == math.inf else str(self.objective),
            }
            self._file.write(header, self.pack((self.best, bound, self._nodes)), begun)
            if last:
                self._nodes = None  # a frontier's ordering may lead back here

    def _take(self, cost: float, state: Any, is_allowed: bool) -> None:
        if is_allowed:
            self.record(cost, state)
        else:  # only a search can put its ancestors to the hook, so it just narrows the first
            self._hints.append(math.nextafter(cost, math.inf))

    def _hook(self) -> str | None:
        """Equal for runs whose proofs hold for each other. None if the hook has no fingerprint."""
        from bnb.engine.fingerprint import fingerprint

        prune = self.options.prune
        mark = "none" if prune is None else fingerprint(prune)
        return mark and f"{mark} {self.options.order_free and prune is not None}"

    def _restore(self, file: "CheckpointFile", header: dict[str, Any], arrays: Arrays) -> None:
        file.require_tag(header, self.options.checkpoint_tag)
        if header["instance"] != self.identity():
            raise file.refusal("it belongs to another problem")
        best, bound, nodes = self.unpack(arrays)
        is_same_hook = header["hook"] is not None and header["hook"] == self._hook()
        if header["objective"] is not None:
            if (cost := self.cost_of(best)) is None or str(cost) != header["objective"]:
                raise file.refusal("its solution has another objective in this problem")
            self._take(cost, best, is_allowed=is_same_hook or self.options.prune is None)
        if is_same_hook:
            self.raise_bound(bound)
            self._nodes = nodes if header["bnb"] == __version__ else None
        else:
            self.warnings.append(
                f"{file.name}: the prune hook could not be shown to be the same, so the proof "
                "began again"
            )
