from typing import final

from bnb.kernels.heads_tails.jobs import Jobs
from bnb.kernels.search.tree import Tree

@final
class CarlierTree(Tree):
    def __init__(self, jobs: Jobs, narrowed: Jobs, target: int, edge_finding: bool) -> None: ...
