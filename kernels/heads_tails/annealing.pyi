from bnb.kernels.arrays import Indices
from bnb.kernels.heads_tails.jobs import Jobs
from bnb.kernels.runtime.control import Control

def anneal(
    jobs: Jobs,
    plan: Indices,
    target: int,
    work: int,
    temperature: float,
    seed: int,
    control: Control,
) -> Indices: ...
