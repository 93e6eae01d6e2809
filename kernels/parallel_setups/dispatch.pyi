from enum import IntEnum

from bnb.kernels.arrays import Indices
from bnb.kernels.parallel_setups.shop import Shop
from bnb.kernels.runtime.control import Control

class PriorityRule(IntEnum):
    ECT = 0
    PRTF = 1
    PRTS = 2

def by_rule(shop: Shop, rule: PriorityRule, control: Control) -> Indices: ...
def by_release(shop: Shop) -> Indices: ...
