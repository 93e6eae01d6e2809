from bnb.kernels.heads_tails.jobs import Jobs
from bnb.kernels.runtime.control import Control

def busiest_span(jobs: Jobs, control: Control, work: int = ...) -> tuple[int, int, int]: ...
