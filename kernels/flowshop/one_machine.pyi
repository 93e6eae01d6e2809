from typing import final

from bnb.kernels.arrays import Indices, Values
from bnb.kernels.search.tree import Tree

@final
class OneMachineTree(Tree):
    length: memoryview
    def __init__(self, release: Values, length: Values) -> None: ...
    def ends(self, plan: Indices) -> Values: ...
    def preemptive_ends(self) -> Values: ...
