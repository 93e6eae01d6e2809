import numpy as np
from numpy.typing import NDArray

from bnb.kernels.runtime.control import Control

MOST_ITEMS: int

def bytes_for(count: int) -> int: ...
def fullest_subset(sizes: NDArray[np.int64], room: int, control: Control) -> NDArray[np.bool_]: ...
