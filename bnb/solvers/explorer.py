"""The explorer of a tree whose paths are plans."""

import struct
from collections.abc import Callable
from typing import Any

import numpy as np

from bnb.engine.explorer import Found, Outcome, Swept
from bnb.engine.frontier import Open
from bnb.engine.tree_explorer import TreeExplorer
from bnb.kernels.runtime.control import Control
from bnb.kernels.runtime.team import Team
from bnb.kernels.search.dive import ROOT
from bnb.kernels.search.hooks import Hook, Node
from bnb.kernels.search.tree import Tree
from bnb.solvers.encoding import Encoding

MOVE = struct.Struct("=ii")
# Siblings beyond which they are one block. A user's strategy sees only a block's best.
MOST_LOOSE, MOST_ORDERED = 128, 10_000


class PlanExplorer(TreeExplorer):
    """An open node's state is (moves, job, machine)."""

    def __init__(
        self,
        tree: Tree,
        encoding: Encoding[Any],
        control: Control,
        threads: int,
        *,
        remembers: bool,
        user_orders: bool,
        prune: Any = None,
        bound: Any = None,
        on_transcript: Callable[[bytes | None], None] | None = None,
    ) -> None:
        self.encoding, tree.is_firm = encoding, prune is not None
        super().__init__(
            tree,
            control,
            [tree] * threads,
            remembers=remembers and (prune is None or tree.can_be_firm),
            most_loose=MOST_ORDERED if user_orders else MOST_LOOSE,
            prune=None if prune is None else Hook(prune, False, encoding, control),
            bound=None if bound is None else Hook(bound, True, encoding, control),
            on_transcript=on_transcript,
        )

    def root(self) -> Open:
        # Not the run's bound: children inherit it, and best-first could not tell them apart.
        return ROOT

    def view(self, node: Open) -> Node:
        bound, depth, (moves, job, machine) = node
        if isinstance(job, np.ndarray):
            _, job, machine = job[-1]
        path = moves[: (depth - 1) * MOVE.size] + MOVE.pack(job, machine) if depth else b""
        return Node(path, self.encoding.scale.true_cost(int(bound)), self.encoding)

    def dive(
        self, rank: int, nodes: list[Open], cutoff: float, budget: int, seconds: float
    ) -> Outcome:
        outcome = super().dive(rank, nodes, cutoff, budget, seconds)
        self._check(outcome[2])
        return outcome

    def sweep(self, team: Team, width: int, cutoff: float, budget: int) -> Swept:
        swept = super().sweep(team, width, cutoff, budget)
        self._check(swept[2])
        return swept

    def _check(self, found: Found) -> None:
        assert found is None or found[0] == self.encoding.cost(found[1]), (
            "a leaf's bound is its cost"
        )
