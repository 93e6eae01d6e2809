from collections.abc import Callable
from typing import Final, TypeVar, final

from bnb.kernels.runtime.control import Control

_Answer = TypeVar("_Answer")

@final
class Team:
    control: Final[Control]
    size: Final[int]
    def __init__(self, control: Control | None = None, size: int = 1) -> None: ...
    def grow(self, size: int) -> None: ...
    def close(self) -> None: ...
    def each(self, function: Callable[[int], _Answer]) -> list[_Answer]: ...
