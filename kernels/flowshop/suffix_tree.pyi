from typing import final

from bnb.kernels.flowshop.shop import Shop
from bnb.kernels.search.tree import Tree

@final
class SuffixTree(Tree):
    def __init__(self, shop: Shop) -> None: ...
