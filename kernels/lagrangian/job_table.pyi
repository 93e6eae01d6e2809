from bnb.kernels.lagrangian.network import PathNetwork

class JobTable:
    def __init__(
        self, network: PathNetwork, cutoff: int, forwards: bool = False, width: int = 0
    ) -> None: ...

def table_bytes(network: PathNetwork) -> int: ...
