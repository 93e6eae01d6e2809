from typing import final

from bnb.kernels.machines.turn_tree import TurnTree
from bnb.kernels.machines.windows import Windows
from bnb.kernels.parallel_setups.class_grids import ClassGrids
from bnb.kernels.parallel_setups.rest_bounds import RestBound

@final
class GridTree(TurnTree):
    def __init__(self, grids: ClassGrids, symmetry: bool, gap: int | None) -> None: ...

@final
class UnpricedTree(TurnTree):
    def __init__(self, windows: Windows, symmetry: bool, relaxation: RestBound) -> None: ...
