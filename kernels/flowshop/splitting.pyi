from bnb.kernels.flowshop.shop import Relations
from bnb.kernels.lagrangian.network import PathNetwork

def split_nodes(
    network: PathNetwork, relations: Relations, cutoff: int, max_arcs: int
) -> PathNetwork | None: ...
