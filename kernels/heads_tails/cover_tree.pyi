from typing import final

from bnb.kernels.arrays import Values
from bnb.kernels.heads_tails.jobs import Jobs
from bnb.kernels.heads_tails.paths import Paths
from bnb.kernels.search.tree import Tree

@final
class CoverTree(Tree):
    def __init__(self, jobs: Jobs, floor: int, paths: Paths | None, loads: Values) -> None: ...
