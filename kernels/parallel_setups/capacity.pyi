from bnb.kernels.arrays import Values
from bnb.kernels.parallel_setups.shop import Shop
from bnb.kernels.runtime.control import Control

def cheapest_ends(
    shop: Shop, control: Control, lengths: Values, worth: Values, step: int, precision: int
) -> tuple[Values, Values]: ...
