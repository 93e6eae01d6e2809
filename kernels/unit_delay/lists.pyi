from enum import IntEnum

from bnb.kernels.arrays import Indices
from bnb.kernels.unit_delay.prefix import OwnedPrefix

class Priority(IntEnum):
    FALLING = 1
    SPACED = 2
    BATCHED = 3

def list_schedule(node: OwnedPrefix, priority: Priority, postpone: bool) -> Indices: ...
