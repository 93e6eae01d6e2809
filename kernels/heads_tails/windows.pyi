from bnb.kernels.heads_tails.jobs import Jobs
from bnb.kernels.runtime.control import Control

def tighten(jobs: Jobs, target: int, work: int, control: Control) -> Jobs | None: ...
