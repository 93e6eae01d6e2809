"""A user's problem as compiled functions, checked once."""

from typing import Any, TypeVar

from bnb.engine.options import check_count, is_compiled
from bnb.kernels.runtime.callbacks import INT64, unwrap
from bnb.kernels.search.compiled_tree import CompiledTree

TreeT = TypeVar("TreeT", bound=CompiledTree)

MAX_STATE_BYTES = MAX_CHILDREN = 2**20
MAX_FAMILY_BYTES = 2**28  # all the children of one state


class CompiledProblem:
    """A minimisation problem of your own, searched by the compiled kernels.

    The functions are `scipy.LowLevelCallable`s. They run without the GIL, on all threads at once.

    Parameters
    ----------
    root
        The state in which nothing is decided. Every state has its length.
    branch
        `int64_t (const void *state, void *children, void *user_data)` writes the children in a
        row, and returns their number.
    bound
        `int64_t (const void *state, void *user_data)` bounds a state and everything below it.
    objective
        `int64_t (const void *state, void *user_data)` is a solution's cost, or else INT64_MAX.
    max_children
        The most that `branch` ever writes.
    dominates
        `int64_t (const void *state, const void *other, void *user_data)` is not 0 if `other` can
        be dropped for `state`. It is asked only if their first `key_size` bytes agree.
    """

    def __init__(
        self,
        root: bytes,
        branch: Any,
        bound: Any,
        objective: Any,
        *,
        max_children: int,
        dominates: Any = None,
        key_size: int = 0,
    ) -> None:
        if not isinstance(root, bytes):
            raise TypeError(f"root must be bytes, not {type(root).__name__}")
        check_count("the length of root", len(root), MAX_STATE_BYTES)
        check_count("max_children", max_children, min(MAX_CHILDREN, MAX_FAMILY_BYTES // len(root)))
        check_count("key_size", key_size, len(root), least=0)
        self._root, self._sizes = root, (int(max_children), int(key_size))
        self._functions = branch, bound, objective, dominates  # which keep their code alive
        self._addresses = (
            _addresses("branch", branch, 3),
            _addresses("bound", bound, 2),
            _addresses("objective", objective, 2),
            None if dominates is None else _addresses("dominates", dominates, 3),
        )

    def __reduce__(self) -> tuple[Any, ...]:
        raise TypeError("a CompiledProblem cannot be sent to another process")

    def __repr__(self) -> str:
        return f"<CompiledProblem: states of {len(self._root)} bytes>"

    def _tree(self, kind: type[TreeT]) -> TreeT:
        return kind(self._root, *self._addresses, *self._sizes)


def _addresses(name: str, function: Any, pointers: int) -> tuple[int, int]:
    if not is_compiled(function):
        raise TypeError(f"{name} must be a scipy.LowLevelCallable, not {type(function).__name__}")
    pattern = rf"({INT64}) \({', '.join([r'[^,]+[*]'] * pointers)}\)"
    wanted = f"int64_t ({', '.join(['void *'] * pointers)})"
    return unwrap(function, name, pattern, wanted)[:2]
