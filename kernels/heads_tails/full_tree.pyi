from typing import final

from bnb.kernels.heads_tails.jobs import Jobs
from bnb.kernels.search.tree import Tree

@final
class FullTree(Tree):
    def __init__(self, jobs: Jobs) -> None: ...
