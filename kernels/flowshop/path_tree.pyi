from typing import final

from bnb.kernels.flowshop.blend import BlendTree
from bnb.kernels.flowshop.sequence import SequenceTree
from bnb.kernels.flowshop.shop import Relations
from bnb.kernels.lagrangian.network import PathNetwork

@final
class PathTree(SequenceTree):
    def __init__(
        self,
        network: PathNetwork,
        relations: Relations,
        cutoff: int,
        per_job: bool,
        blends: BlendTree | None = None,
    ) -> None: ...
