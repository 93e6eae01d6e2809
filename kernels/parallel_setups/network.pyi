from bnb.kernels.arrays import Floats
from bnb.kernels.lagrangian.network import PathNetwork
from bnb.kernels.parallel_setups.families import Families
from bnb.kernels.parallel_setups.grid import Grid
from bnb.kernels.parallel_setups.shop import Shop

def build_network(
    shop: Shop,
    grid: Grid,
    prices: Floats,
    cutoff: int,
    max_arcs: int,
    swaps: bool,
    families: Families | None = None,
    known_bound: int = ...,
) -> PathNetwork: ...
