"""What the driver asks of a tree, be it compiled or a user's own."""

from collections.abc import Callable, Mapping
from typing import Any, Protocol

from bnb.engine.frontier import Open
from bnb.kernels.runtime.control import Control
from bnb.kernels.runtime.team import Team

Counts = Mapping[Any, float]
"""The cuts under each rule's name, and each hook's (name, "calls"), "cuts" and "seconds"."""

Found = tuple[float, Any] | None
"""The best cost and solution, if there was any."""

Outcome = tuple[list[Open], int, Found, Counts]
"""Of a dive. It begins with the nodes left open, and the number entered."""

Swept = tuple[float, int, Found, Counts]
"""Of a sweep. It begins with the bound that is proved, and the number of nodes entered."""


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

    def sweep(self, team: Team, width: int, cutoff: float, budget: int) -> Swept:
        """Search from the root level by level, keeping the best `width` nodes of each."""

    def place_bytes(self) -> int:
        """What a sweep takes for each unit of its width."""

    def view(self, node: Open) -> Any:
        """A node as a user's ordering sees it."""


ExplorerFactory = Callable[[Control, int], Explorer]
"""Makes an explorer that remembers nothing yet, for so many threads. Workers get it pickled."""
