import numpy as np
from numpy.typing import NDArray

from bnb.kernels.heads_tails.jobs import Jobs
from bnb.kernels.runtime.control import Control

def repack(
    jobs: Jobs,
    plan: NDArray[np.int32],
    capacity: int,
    work: int,
    width: int,
    seed: int,
    control: Control,
) -> NDArray[np.int32]: ...
