import numpy as np
from numpy.typing import NDArray

from bnb.kernels.search.tree import Tree

class OneMachineTree(Tree):
    length: memoryview
    def __init__(self, release: NDArray[np.int64], length: NDArray[np.int64]) -> None: ...
    def ends(self, plan: NDArray[np.int32]) -> NDArray[np.int64]: ...
    def preemptive_ends(self) -> NDArray[np.int64]: ...
