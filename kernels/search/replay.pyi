from bnb.kernels.search.sweep import Sweep
from bnb.kernels.search.trail import Paths

def replay(sweep: Sweep, paths: Paths, cutoff: int, dropped: int = ...) -> None: ...
