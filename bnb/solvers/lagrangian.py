"""The loop of every Lagrangian solver: price a network, fix its arcs, run a beam, prove."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain
from typing import Generic, TypeVar

from bnb.kernels.arrays import Floats
from bnb.kernels.lagrangian.r_algorithm import RAlgorithm
from bnb.kernels.lagrangian.subgradient import Network, Subgradient
from bnb.kernels.runtime.control import INFINITE
from bnb.kernels.search.tree import Tree
from bnb.solvers.rules import Common
from bnb.solvers.solver import Context

NetworkT = TypeVar("NetworkT", bound=Network)


@dataclass
class Ascent:
    """How far a subgradient method has got: a state worth keeping."""

    prices: Floats
    step: float
    metric: Floats | None = None
    steps: int = 0
    converged: bool = False

    def update(self, method: Subgradient, steps: int) -> None:
        self.prices, self.step, self.steps = method.prices, method.step, self.steps + steps
        self.metric = method.metric if isinstance(method, RAlgorithm) else None


class PricedNetwork(ABC, Generic[NetworkT]):
    """A network that holds a best schedule if any is below `limit`, and prices for its jobs."""

    def __init__(self, run: Context, network: NetworkT, prices: Floats, limit: int = INFINITE):
        self.run, self.network, self.prices, self.limit = run, network, prices, limit
        self.expanded = 0  # states, by its beams
        self._tree: Tree | None = None

    @abstractmethod
    def tree(self) -> Tree:
        """Label the network, and make the tree along it. `_tree` may hold it until they change."""

    @property
    def cutoff(self) -> int:
        return min(self.limit, self.run.cutoff)

    @property
    def is_open(self) -> bool:
        return self.run.lower_bound < self.cutoff

    def price(self, method: Subgradient, steps: int, target: int = INFINITE) -> None:
        """`method` must not have been run on a network with a lower limit."""
        self._tree = None  # it reads the labels, which are about to change
        method.run(self.network, steps, min(target, self.cutoff))
        self.prices = method.prices
        self.run.raise_bound(min(method.bound, self.cutoff))

    def borrow(self, prices: Floats, shares: Iterable[float]) -> None:
        """Go the best of some falling shares of the way to a smaller network's prices."""
        self._tree, own, best = None, self.prices, -math.inf
        for share in shares:  # the bound is concave along the line
            trial = Subgradient(own + share * (prices - own))
            trial.run(self.network, 1, self.cutoff)
            if trial.value <= best:
                break
            self.prices, best = trial.prices, trial.value

    def fix(self) -> None:
        self._tree = None
        if self.run.uses(Common.FIXING):
            self.network.fix(self.prices, self.cutoff)

    def label(self) -> None:
        self.network.label(self.prices)
        self.run.raise_bound(min(self.network.bound, self.cutoff))
        self.run.control.check()

    def beam(self, width: int) -> None:
        self.expanded += self.run.sweep(self.tree(), width, self.limit)

    def widest_beam(self, otherwise: int) -> int:
        """Beams may grow into the proof, unless that is to dive, to be saved or to be spread."""
        run = self.run
        return run.widest(self.tree()) if run.can_sweep and run.is_local else otherwise

    def prove(self) -> None:
        self.run.prove(self.tree(), self.cutoff)


@dataclass
class Tentative:
    """The cutoff, short of the incumbent, under which a search is going on: a state to keep."""

    cutoff: int = 0


def tentative(run: Context, cutoffs: Iterable[int]) -> Iterator[int]:
    """Those of some rising cutoffs under which there is still something to prove."""
    current = run.keep("tentative", Tentative())
    for cutoff in chain([current.cutoff], cutoffs):
        run.control.check()
        if cutoff > run.lower_bound:
            current.cutoff = min(cutoff, run.cutoff)
            yield current.cutoff
