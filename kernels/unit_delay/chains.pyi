from typing import final

from bnb.kernels.arrays import Indices
from bnb.kernels.runtime.control import Control
from bnb.kernels.unit_delay.shop import Shop

@final
class Chains:
    def __init__(self, shop: Shop, control: Control, seed: int) -> None: ...
    def run(self, work: int) -> None: ...
    def places(self) -> Indices: ...
