import numpy as np
from numpy.typing import NDArray

from bnb.kernels.lagrangian.network import PathNetwork
from bnb.kernels.parallel_setups.grid import TimeGrid
from bnb.kernels.parallel_setups.shop import Shop

def build_network(
    shop: Shop,
    grid: TimeGrid,
    prices: NDArray[np.float64],
    cutoff: int,
    max_arcs: int,
    dominance: bool,
) -> PathNetwork: ...
