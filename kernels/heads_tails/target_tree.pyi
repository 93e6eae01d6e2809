from typing import final

from bnb.kernels.heads_tails.shift_paths import ShiftPaths
from bnb.kernels.machines.turn_tree import TurnTree
from bnb.kernels.machines.windows import Windows

@final
class TargetTree(TurnTree):
    def __init__(
        self,
        windows: Windows,
        floor: int,
        paths: ShiftPaths | None,
        symmetry: bool,
        idle_rule: bool,
        length_rule: bool,
    ) -> None: ...
