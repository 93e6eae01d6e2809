from typing import final

from bnb.kernels.arrays import Floats
from bnb.kernels.flowshop.sequence import SequenceTree
from bnb.kernels.flowshop.shop import Relations
from bnb.kernels.smoothed.guide import Guide

@final
class GuidedTree(SequenceTree):
    def __init__(self, relations: Relations, guide: Guide, worth: Floats, tick: int) -> None: ...
