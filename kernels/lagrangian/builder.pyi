from typing import final

from bnb.kernels.runtime.team import Team

@final
class NetworkBuilder:
    def __init__(self, team: Team, max_arcs: int) -> None: ...
