from bnb.kernels.machines.windows import Windows
from bnb.kernels.search.tree import Tree

class TurnTree(Tree):
    def __init__(self, windows: Windows, symmetry: bool) -> None: ...
