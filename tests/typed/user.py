"""A user's script. `make lint` checks it under strict mypy, where no ignore may go unused."""

from collections.abc import Iterator
from typing import assert_type

import bnb


def too_early(node: bnb.Node) -> bool:
    return node.jobs[-1] == 0 and 1 not in node.jobs


def on_incumbent(solution: bnb.Solution[tuple[bnb.Operation, ...]]) -> None:
    assert_type(solution.schedule[0].end, int)


class Countdown:
    def root(self) -> int:
        return 3

    def branch(self, state: int) -> Iterator[int]:
        yield from range(state)

    def bound(self, state: int) -> float:
        return 0

    def objective(self, state: int) -> float | None:
        return state


def is_odd(node: bnb.StateNode[int]) -> bool:
    return assert_type(node.state, int) == 1


def describe(result: bnb.Result) -> str:  # as programs for 0.1.0 have it
    return result.status


def mistakes(shop: bnb.Flowshop, compiled: bnb.CompiledProblem) -> None:
    assert_type(bnb.solve(compiled).schedule, bytes | None)
    bnb.solve(shop, prune=is_odd)  # type: ignore[arg-type]
    bnb.solve(Countdown(), prune=too_early)  # type: ignore[arg-type]
    bnb.solve(shop, prune=lambda node: node.state)  # type: ignore[attr-defined]
    bnb.solve(Countdown(), bound=lambda node: node.state.depth)  # type: ignore[attr-defined]
    bnb.solve(shop, time_limit="10")  # type: ignore[call-overload]


shop = bnb.Flowshop([1, 2], [2, 1])
prune: bnb.PruneHook[bnb.Node] = too_early
bound: bnb.BoundHook[bnb.Node] = lambda node: node.bound  # noqa: E731
result = bnb.solve(shop, prune=prune, bound=bound, on_incumbent=on_incumbent, order_free=True)
assert_type(result.schedule, tuple[bnb.Operation, ...] | None)
assert_type(result.stats.hooks["prune"], bnb.HookStats)

problem: bnb.Problem[int] = Countdown()
assert_type(bnb.solve(problem, prune=is_odd).schedule, int | None)
own = bnb.solve(Countdown(), strategy=lambda node: node.state.bit_length())
assert_type(own.schedule, int | None)
assert describe(own) == describe(result) == "optimal"
