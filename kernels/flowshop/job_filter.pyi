import numpy as np
from numpy.typing import NDArray

from bnb.kernels.lagrangian.network import PathNetwork

def filter_per_job(network: PathNetwork, prices: NDArray[np.float64], cutoff: int) -> None: ...
