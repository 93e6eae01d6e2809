from bnb.kernels.flowshop.lags import LagNetwork
from bnb.kernels.flowshop.shop import Relations
from bnb.kernels.lagrangian.network import PathNetwork

def extended_network(
    lags: LagNetwork, relations: Relations, cutoff: int, swaps: bool, max_arcs: int
) -> PathNetwork: ...
