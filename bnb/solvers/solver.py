"""What a problem's solver supplies, and what it sees of a run."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from enum import Enum
from typing import Any, ClassVar, Generic, NamedTuple, Protocol, TypeVar

from bnb.engine.pipeline import Stage, Stages
from bnb.engine.search import Search
from bnb.kernels.runtime.control import Control
from bnb.kernels.runtime.team import Team
from bnb.kernels.search.tree import Tree
from bnb.solvers.encoding import Encoding, Plan
from bnb.solvers.reduction import Reduction
from bnb.solvers.rules import Common

EncodingT = TypeVar("EncodingT", bound=Encoding[Any])
StateT = TypeVar("StateT")


class Context(Protocol):
    """A stage's view of the run. Costs are on the encoding's scale. See PlanRun for the rest."""

    lower_bound: int
    best: Plan | None
    seed: int
    control: Control
    team: Team
    restricted: bool  # a prune hook may refuse any plan, so that most dominance rules are off
    hooked: bool  # the user's code sees nodes, so a tree must place one job a move
    can_sweep: bool  # a proof may go level by level
    is_local: bool  # there is no checkpoint or cluster, which serve a proof but no beam

    @property
    def cutoff(self) -> int: ...
    def nodes_left(self) -> int: ...
    def uses(self, rule: Enum) -> bool: ...
    def keep(self, name: str, state: StateT) -> StateT: ...
    def offer(self, plan: Plan, repair: bool = True) -> None: ...
    def raise_bound(self, bound: float) -> None: ...
    def sweep(self, tree: Tree, width: int, limit: int = ...) -> int: ...
    def seek(self, tree: Tree, width: int) -> Plan | None: ...
    def relax(self, tree: Tree, width: int, cutoff: int) -> tuple[int, int]: ...
    def widest(self, tree: Tree) -> int: ...
    def open(self, tree: Tree, cutoff: int = ...) -> Search: ...
    def search(self, tree: Tree, cutoff: int = ...) -> None: ...
    def prove(self, tree: Tree, cutoff: int = ...) -> None: ...
    def solve_parts(self, reduction: Reduction) -> None: ...


class Bound(NamedTuple):
    compute: Callable[[], int]
    cheap: bool = True  # a second or so at most, on this instance


class Solver(ABC, Generic[EncodingT]):
    """Made afresh for each run on an instance with jobs."""

    methods: ClassVar[tuple[str, ...]] = ("auto",)
    encode: ClassVar[type[Encoding[Any]]]
    bounds: ClassVar[Callable[[Any], dict[str, Bound]]]  # for `bnb.lower_bounds`

    def __init__(self, run: Context, encoding: EncodingT, method: str) -> None:
        self.run, self.encoding, self.method = run, encoding, method
        self.n_jobs: int = encoding.instance.n_jobs

    @abstractmethod
    def stages(self) -> Stages:
        """The algorithm. The run ends, in whichever stage, as soon as the gap is closed.

        Offer a plan before the first stage, so that even a limit of zero leaves a schedule.
        """

    @property
    def is_plain(self) -> bool:
        """Whether every schedule is allowed, and the method is free to choose its stages."""
        is_bound = self.run.restricted or self.encoding.instance._constraints.in_force
        return self.method == "auto" and not is_bound

    def presolve(self, reduce: Callable[[], Reduction | None]) -> Stages:
        """Solve easier parts in place of the instance. It steps aside for hooks and constraints."""
        run = self.run
        applies = self.is_plain and not run.hooked and run.uses(Common.PRESOLVE)
        if applies and (reduction := reduce()) is not None:
            yield Stage("presolve", run.solve_parts, reduction, optional=True)

    def plain_tree(self) -> Tree | None:
        """A tree for a prune hook that takes no time to make. The instance has a schedule."""
        return None
