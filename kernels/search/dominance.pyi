from typing import final

from bnb.kernels.runtime.control import Control
from bnb.kernels.search.tree import Tree

@final
class DominanceMemory:
    def __init__(self, tree: Tree, control: Control) -> None: ...
