"""The types of users' hooks. Each takes a `Node`, or a `StateNode` of a problem of their own."""

from typing import Protocol, TypeVar

NodeT = TypeVar("NodeT", contravariant=True)


class PruneHook(Protocol[NodeT]):
    """The type of `prune`."""

    def __call__(self, node: NodeT, /) -> object:
        """True to cut the node."""


class BoundHook(Protocol[NodeT]):
    """The type of `bound`."""

    def __call__(self, node: NodeT, /) -> float:
        """A lower bound on the node's completions."""


class Compiled(Protocol):
    """A `scipy.LowLevelCallable`."""

    @property
    def signature(self) -> str: ...
