from typing import final

from bnb.kernels.lagrangian.pair_layout import Pairs
from bnb.kernels.runtime.control import Control

@final
class PairPrices:
    def __init__(self, pairs: Pairs, n_jobs: int, control: Control) -> None: ...
