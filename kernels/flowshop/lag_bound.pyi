from bnb.kernels.arrays import Floats, Values
from bnb.kernels.flowshop.shop import Shop
from bnb.kernels.runtime.control import Control

def lag_bound(
    shop: Shop, control: Control, prices: Floats, worths: Floats, tick: int, cells: Values
) -> int: ...
