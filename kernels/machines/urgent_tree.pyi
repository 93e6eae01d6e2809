from typing import final

from bnb.kernels.arrays import Mask
from bnb.kernels.machines.shop import ConstrainedShop
from bnb.kernels.machines.windows import Windows
from bnb.kernels.runtime.control import Control
from bnb.kernels.search.tree import Tree

@final
class UrgentTree(Tree):
    def __init__(self, windows: Windows, urgent: Mask) -> None: ...

def shortcuts(shop: ConstrainedShop, control: Control) -> Mask: ...
