from collections.abc import Sequence
from typing import final

from bnb.kernels.flowshop.sequence import SequenceTree
from bnb.kernels.flowshop.shop import Relations

@final
class BlendTree(SequenceTree):
    def __init__(self, relations: Relations, shares: Sequence[int]) -> None: ...
