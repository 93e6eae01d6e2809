import numpy as np
from numpy.typing import NDArray

from bnb.kernels.flowshop.shop import Shop
from bnb.kernels.runtime.control import Control

def anneal(
    shop: Shop,
    control: Control,
    order: NDArray[np.integer],
    trials: int,
    hot: float,
    cold: float,
    reach: int,
    seed: int,
) -> NDArray[np.int32]: ...
