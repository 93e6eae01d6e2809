from typing import final

from bnb.kernels.flowshop.blend import BlendTree
from bnb.kernels.flowshop.lags import LagNetwork
from bnb.kernels.flowshop.sequence import SequenceTree
from bnb.kernels.flowshop.shop import Relations

@final
class LagTree(SequenceTree):
    def __init__(
        self, network: LagNetwork, relations: Relations, blends: BlendTree | None = None
    ) -> None: ...
