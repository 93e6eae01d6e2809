"""What a problem of the user's own, written in Python, supplies, and what its hooks see."""

from collections.abc import Iterable
from typing import Generic, NamedTuple, Protocol, TypeVar, runtime_checkable

State = TypeVar("State")


@runtime_checkable
class Problem(Protocol, Generic[State]):
    """A minimisation problem of your own. States can be anything, and are never changed.

    It may have a fifth method, `dominance(state) -> (key, values)`. Of two states with equal keys,
    one is dropped if the other's values are all no larger.
    """

    def root(self) -> State:
        """The state in which nothing is decided."""

    def branch(self, state: State) -> Iterable[State]:
        """The children of a state, which between them cover its completions."""

    def bound(self, state: State) -> float:
        """A lower bound on the objective of a state and of everything below it."""

    def objective(self, state: State) -> float | None:
        """The cost of a state that is a solution, and None for any other."""


class StateNode(NamedTuple, Generic[State]):
    """A node of a `Problem`, as hooks see it."""

    bound: float
    depth: int
    state: State
