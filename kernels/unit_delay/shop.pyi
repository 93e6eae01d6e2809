from typing import Final, final

from bnb.kernels.arrays import Indices, Values

@final
class Shop:
    n_jobs: Final[int]
    n_kinds: Final[int]
    start: Final[int]
    def __init__(self, delay: Values, jobs: Indices, start: int) -> None: ...

def root_bound(falling: Values) -> int: ...
