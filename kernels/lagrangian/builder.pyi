from bnb.kernels.runtime.team import Team

class NetworkBuilder:
    def __init__(self, team: Team, max_arcs: int) -> None: ...
