from bnb.kernels.lagrangian.network import PathNetwork
from bnb.kernels.lagrangian.ng_network import NgNetwork

def expand(network: NgNetwork, cutoff: int, max_arcs: int) -> PathNetwork: ...
