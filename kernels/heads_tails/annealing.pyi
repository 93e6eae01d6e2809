import numpy as np
from numpy.typing import NDArray

from bnb.kernels.heads_tails.jobs import Jobs
from bnb.kernels.runtime.control import Control

def anneal(
    jobs: Jobs,
    plan: NDArray[np.int32],
    target: int,
    work: int,
    temperature: float,
    seed: int,
    control: Control,
) -> NDArray[np.int32]: ...
