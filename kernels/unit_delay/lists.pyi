from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from bnb.kernels.unit_delay.prefix import OwnedPrefix

class Priority(IntEnum):
    FALLING = 1
    SPACED = 2
    BATCHED = 3

def list_schedule(node: OwnedPrefix, priority: Priority, postpone: bool) -> NDArray[np.int32]: ...
