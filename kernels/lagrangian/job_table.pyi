from typing import final

from bnb.kernels.arrays import Mask
from bnb.kernels.lagrangian.network import PathNetwork

@final
class JobTable:
    def __init__(
        self,
        network: PathNetwork,
        cutoff: int,
        forwards: bool = False,
        width: int = 0,
        optional: Mask | None = None,
    ) -> None: ...

def table_bytes(network: PathNetwork) -> int: ...
