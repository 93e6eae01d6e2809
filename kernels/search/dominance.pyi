from bnb.kernels.runtime.control import Control
from bnb.kernels.search.tree import Tree

class DominanceMemory:
    def __init__(self, tree: Tree, control: Control) -> None: ...
