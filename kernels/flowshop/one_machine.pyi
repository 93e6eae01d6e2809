import numpy as np
from numpy.typing import NDArray

from bnb.kernels.search.tree import Tree

class OneMachineTree(Tree):
    def __init__(self, release: NDArray[np.int64], length: NDArray[np.int64]) -> None: ...
    def preemptive_ends(self) -> NDArray[np.int64]: ...
