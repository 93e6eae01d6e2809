"""The arguments of a solve, checked once."""

import math
import numbers
import os
import sys
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol

from bnb.engine.result import Progress, Solution

STRATEGIES = ("depth-first", "best-first")
MAX_THREADS = 256
CGROUP_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


class StopEvent(Protocol):
    def is_set(self) -> bool: ...


@dataclass(frozen=True, kw_only=True, slots=True)
class Options:
    """See `bnb.solve`."""

    strategy: str | Callable[[Any], Any] = "depth-first"
    method: str = "auto"
    time_limit: float | None = None
    node_limit: int | None = None
    gap: float = 0.0
    memory_limit: int | None = None
    initial: Any = None
    prune: Any = None
    bound: Any = None
    on_incumbent: Callable[[Solution], object] | None = None
    on_progress: Callable[[Progress], object] | None = None
    stop: StopEvent | None = None
    threads: int = 1
    seed: int = 0
    checkpoint: str | os.PathLike[str] | None = None
    executor: Any = None

    def __post_init__(self) -> None:
        if not callable(self.strategy) and self.strategy not in STRATEGIES:
            raise ValueError(f"strategy must be {' or '.join(STRATEGIES)}, not {self.strategy!r}")
        for name in ("time_limit", "node_limit", "memory_limit"):
            if getattr(self, name) is not None:
                _check_number(name, getattr(self, name), numbers.Real, 0, math.inf)
        _check_number("gap", self.gap, numbers.Real, 0, math.inf)
        check_count("threads", self.threads, MAX_THREADS)
        _check_number("seed", self.seed, numbers.Integral, -math.inf, math.inf)
        for name in ("prune", "bound", "on_incumbent", "on_progress"):
            hook = getattr(self, name)
            compiled = name in ("prune", "bound") and _is_compiled(hook)
            if hook is not None and not callable(hook) and not compiled:
                raise TypeError(f"{name} must be callable, not {type(hook).__name__}")
            if compiled and self.executor is not None:
                raise TypeError(f"a compiled {name} hook cannot be sent to an executor")
        if self.stop is not None and not hasattr(self.stop, "is_set"):
            raise TypeError(f"stop must be a threading.Event, not {type(self.stop).__name__}")
        if not isinstance(self.checkpoint, str | os.PathLike | None):
            raise TypeError(f"checkpoint must be a path, not {type(self.checkpoint).__name__}")
        if self.executor is not None and not is_dask_client(self.executor):
            raise TypeError(f"executor must be a Dask client, not {type(self.executor).__name__}")


def check_count(name: str, value: Any, most: int) -> None:
    _check_number(name, value, numbers.Integral, 1, most)


def is_dask_client(executor: object) -> bool:
    distributed = sys.modules.get("distributed")  # whoever made a client has imported it
    return distributed is not None and isinstance(executor, distributed.Client)


def _check_number(name: str, value: Any, kind: type, low: float, high: float) -> None:
    if isinstance(value, bool) or not isinstance(value, kind):
        wanted = "an integer" if kind is numbers.Integral else "a number"
        raise TypeError(f"{name} must be {wanted}, not {value!r}")
    number: Any = value
    if not low <= number <= high:
        span = f"at least {low}" if high == math.inf else f"from {low} to {high}"
        raise ValueError(f"{name} must be {span}, not {value!r}")


def _is_compiled(hook: object) -> bool:
    scipy = sys.modules.get("scipy")  # whoever made a LowLevelCallable has imported it
    return scipy is not None and isinstance(hook, scipy.LowLevelCallable)


def _machine_memory() -> int:
    sizes = [os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")]
    for path in CGROUP_LIMITS:
        with suppress(OSError, ValueError):
            sizes.append(int(Path(path).read_text()))
    return min(sizes)


DEFAULT_MEMORY_LIMIT = _machine_memory() // 2
