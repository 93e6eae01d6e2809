from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from bnb.kernels.parallel_setups.shop import Shop
from bnb.kernels.runtime.control import Control

class PriorityRule(IntEnum):
    ECT = 0
    PRTF = 1
    PRTS = 2

def by_rule(shop: Shop, rule: PriorityRule, control: Control) -> NDArray[np.int32]: ...
def by_release(shop: Shop) -> NDArray[np.int32]: ...
