from bnb.kernels.arrays import Mask, Values
from bnb.kernels.runtime.control import Control

MOST_ITEMS: int

def bytes_for(count: int) -> int: ...
def fullest_subset(sizes: Values, room: int, control: Control) -> Mask: ...
