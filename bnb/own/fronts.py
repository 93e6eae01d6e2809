"""The dominance memory of a problem in Python."""

from collections.abc import Callable, Hashable, Sequence
from operator import le
from typing import Any

from bnb.kernels.runtime.control import Account, Control

BLOCK, BLOCK_BYTES = 1024, 400 * 1024  # states are charged for so many at a time


class Fronts:
    """For each key, the values of the states that no other has dominated.

    Every state that is admitted must then be searched, unless it `is_beaten`.
    """

    def __init__(self, dominance: Callable[[Any], Any], control: Control) -> None:
        self._dominance, self._control, self._account = dominance, control, Account(control)
        self._fronts: dict[Hashable, list[Sequence[Any]]] = {}
        self._blocks = self._room = 0

    def admit(self, state: Any) -> bool:
        """Remember a state, unless one that is remembered is as good."""
        key, values = self._read(state)
        front = self._fronts.get(key, ())
        for other in front:
            if len(other) != len(values):
                raise ValueError(f"dominance gave {other} and {values} for one key")
            if all(map(le, other, values)):
                return False
        kept = [other for other in front if not all(map(le, values, other))] if front else []
        if len(kept) == len(front) and not self._make_room():
            kept.clear()
        kept.append(values)
        self._fronts[key] = kept
        return True

    def is_beaten(self, state: Any) -> bool:
        """Whether a strictly better one is known. Equals, on two workers, could cut each other."""
        key, values = self._read(state)
        for other in self._fronts.get(key, ()):
            if other != values and all(map(le, other, values)):
                return True
        return False

    def _read(self, state: Any) -> tuple[Hashable, tuple[Any, ...]]:
        answer = self._dominance(state)
        try:
            key, values = answer
            return key, tuple(values)
        except (TypeError, ValueError):
            raise TypeError(
                f"dominance must return a key and a sequence of values, not {answer!r}"
            ) from None

    def _make_room(self) -> bool:
        """It forgets everything once it has half of the memory left, which only costs time."""
        self._room -= 1
        if self._room >= 0:
            return True
        self._blocks, self._room = self._blocks + 1, BLOCK
        size = self._blocks * BLOCK_BYTES
        if size <= self._control.spare() and self._account.resize(size):
            return True
        self._fronts, self._blocks = {}, 0
        self._account.resize(0)
        return False
