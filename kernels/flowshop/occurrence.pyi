import numpy as np
from numpy.typing import NDArray

from bnb.kernels.lagrangian.network import PathNetwork

class Occurrences:
    def __init__(self, network: PathNetwork, cutoff: int) -> None: ...

def filter_occurrences(network: PathNetwork, prices: NDArray[np.float64], cutoff: int) -> None: ...
