from bnb.kernels.arrays import Floats
from bnb.kernels.flowshop.shop import Relations
from bnb.kernels.lagrangian.network import PathNetwork

def filter_triples(
    network: PathNetwork, relations: Relations, prices: Floats, cutoff: int
) -> None: ...
