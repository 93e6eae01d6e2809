from typing import final

from bnb.kernels.heads_tails.jobs import Jobs
from bnb.kernels.heads_tails.paths import Paths
from bnb.kernels.search.tree import Tree

@final
class ListTree(Tree):
    def __init__(
        self, jobs: Jobs, floor: int, paths: Paths | None, idle_rule: bool, length_rule: bool
    ) -> None: ...
