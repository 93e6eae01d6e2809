from collections.abc import Sequence
from typing import Any

from bnb.kernels.runtime.team import Team

def subnetwork(
    team: Team, shared: bool, arrays: Sequence[Any], kept: Any, middle: int
) -> list[Any]: ...
