from typing import final

from bnb.kernels.arrays import Mask
from bnb.kernels.flowshop.shop import Relations
from bnb.kernels.search.tree import Tree

@final
class UrgentTree(Tree):
    def __init__(self, relations: Relations, urgent: Mask) -> None: ...
