from bnb.kernels.arrays import Floats, Indices
from bnb.kernels.runtime.control import Control

def path_bound(
    control: Control,
    release: Indices,
    length: Indices,
    setup: Indices,
    horizon: int,
    prices: Floats,
    paths: int,
) -> int: ...
