from bnb.kernels.arrays import Floats
from bnb.kernels.lagrangian.network import PathNetwork

def filter_per_job(network: PathNetwork, prices: Floats, cutoff: int) -> None: ...
