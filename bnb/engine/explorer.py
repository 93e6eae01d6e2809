"""What the driver asks of a tree, be it compiled or a user's own."""

from collections.abc import Callable, Mapping
from typing import Any, Protocol

from bnb.engine.frontier import Open
from bnb.kernels.runtime.control import Control

Outcome = tuple[list[Open], int, tuple[float, Any] | None, Mapping[str, int]]
"""Of a dive: the nodes left open, the number entered, the best (cost, solution), and the cuts."""


class Explorer(Protocol):
    budgets: tuple[int, int]
    """Nodes in a dive: when searching depth-first, and best-first."""

    compiled: bool
    """Whether dives run no Python. Only then do threads dive side by side."""

    def root(self) -> Open: ...

    def dive(
        self, rank: int, nodes: list[Open], cutoff: float, budget: int, seconds: float
    ) -> Outcome:
        """Search under `nodes`, last first, on thread `rank`, until a solution or a limit.

        What is neither cut nor finished stays open, however the dive ends.
        """

    def view(self, node: Open) -> Any:
        """A node as a user's ordering sees it."""


ExplorerFactory = Callable[[Control, int], Explorer]
"""Makes an explorer that remembers nothing yet, for so many threads. Workers get it pickled."""
