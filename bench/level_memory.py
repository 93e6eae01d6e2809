"""The memory that a sweep's levels take, apart from its tree, as the operating system sees it."""

import threading
from collections.abc import Iterable
from typing import Any
from unittest.mock import patch

import psutil

from bnb.engine.levels import Levels

SAMPLE_SECONDS = 0.05


class LevelMemory:
    """The most that any of some processes gains in one sweep, from when it has the tree."""

    def __init__(self, process_ids: Iterable[int], is_remote: bool) -> None:
        self.processes = [psutil.Process(each) for each in process_ids]
        self.is_remote, self.measured = is_remote, {"widest": 0, "megabytes": 0}
        self._levels, self._base, self._done = None, None, threading.Event()

    def __enter__(self) -> "LevelMemory":
        advance = Levels.advance

        def watched(levels: Levels, cutoff: int) -> Any:
            found = advance(levels, cutoff)
            has_tree = self.is_remote == hasattr(levels._sweep, "saved")
            if has_tree and self._levels != id(levels):
                self._levels, self._base = id(levels), self._sizes()
            if levels.is_over:
                self._levels = self._base = None
            self.measured["widest"] = max(self.measured["widest"], levels._sweep.count)
            return found

        self._patch = patch.object(Levels, "advance", watched)
        self._patch.start()
        threading.Thread(target=self._sample, daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        self._done.set()
        self._patch.stop()

    def _sizes(self) -> list[int]:
        return [process.memory_info().rss >> 20 for process in self.processes]

    def _sample(self) -> None:
        while not self._done.wait(SAMPLE_SECONDS):
            if (base := self._base) is not None:
                gain = max(size - first for size, first in zip(self._sizes(), base, strict=True))
                self.measured["megabytes"] = max(self.measured["megabytes"], gain)
