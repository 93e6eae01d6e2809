from bnb.kernels.arrays import Indices
from bnb.kernels.flowshop.shop import Shop
from bnb.kernels.runtime.control import Control

def anneal(
    shop: Shop,
    control: Control,
    order: Indices,
    trials: int,
    hot: float,
    cold: float,
    reach: int,
    seed: int,
) -> Indices: ...
