from bnb.kernels.arrays import Indices
from bnb.kernels.heads_tails.jobs import Jobs
from bnb.kernels.runtime.control import Control

def repack(
    jobs: Jobs, plan: Indices, capacity: int, work: int, width: int, seed: int, control: Control
) -> Indices: ...
