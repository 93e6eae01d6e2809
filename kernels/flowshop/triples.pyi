import numpy as np
from numpy.typing import NDArray

from bnb.kernels.flowshop.shop import Relations
from bnb.kernels.lagrangian.network import PathNetwork

def filter_triples(
    network: PathNetwork, relations: Relations, prices: NDArray[np.float64], cutoff: int
) -> None: ...
