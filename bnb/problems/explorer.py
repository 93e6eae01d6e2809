"""Puts a compiled tree, its dominance memory and the user's hooks before the driver."""

import struct
from collections.abc import Callable
from typing import Any

from bnb.engine.explorer import Outcome
from bnb.engine.frontier import Open
from bnb.kernels.runtime.control import INFINITE, Control
from bnb.kernels.search.dive import Diver
from bnb.kernels.search.dominance import DominanceMemory
from bnb.kernels.search.hooks import Hook, Node
from bnb.kernels.search.tree import Tree
from bnb.problems.schedule import Plan, Schedule

MOVE = struct.Struct("=ii")


class TreeExplorer:
    """An open node's state is (moves, job, machine): see Diver."""

    def __init__(
        self,
        tree: Tree,
        timetable: Callable[[Plan], Schedule],
        remembers: bool,
        prune: Any,
        bound: Any,
        control: Control,
        threads: int,
    ) -> None:
        self.timetable = timetable
        self.compiled = not (callable(prune) or callable(bound))
        self.budgets = (20_000, 500) if self.compiled else (5_000, 500)
        memory = DominanceMemory(tree, control) if remembers and tree.key_size else None
        prune = None if prune is None else Hook(prune, False, timetable, control)
        bound = None if bound is None else Hook(bound, True, timetable, control)
        self.divers = [
            Diver(tree, control, memory, prune, bound)
            for _ in range(threads if self.compiled else 1)
        ]

    def root(self) -> Open:
        # Not the run's bound: children inherit it, and best-first could not tell them apart.
        return 0, 0, (b"", -1, -1)

    def dive(
        self, rank: int, nodes: list[Open], cutoff: float, budget: int, seconds: float
    ) -> Outcome:
        return self.divers[rank].dive(nodes, min(cutoff, INFINITE), budget, seconds)

    def view(self, node: Open) -> Node:
        bound, depth, (moves, job, machine) = node
        path = moves[: (depth - 1) * MOVE.size] + MOVE.pack(job, machine) if depth else b""
        return Node(path, int(bound), self.timetable)
