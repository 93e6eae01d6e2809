from bnb.kernels.arrays import Values
from bnb.kernels.heads_tails.jobs import Jobs
from bnb.kernels.heads_tails.paths import Paths
from bnb.kernels.runtime.control import Control

MOST_JOBS: int

def list_loads(
    jobs: Jobs, target: int, paths: Paths | None, most: int, work: int, control: Control
) -> Values | None: ...
