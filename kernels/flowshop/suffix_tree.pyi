from bnb.kernels.flowshop.shop import Shop
from bnb.kernels.search.tree import Tree

class SuffixTree(Tree):
    def __init__(self, shop: Shop) -> None: ...
