from bnb.kernels.lagrangian.network import PathNetwork

class Detours:
    def __init__(self, network: PathNetwork, cutoff: int) -> None: ...
