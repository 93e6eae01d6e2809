"""The arguments of a solve, checked once."""

import math
import numbers
import os
import sys
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Protocol

from bnb.engine.result import Progress, Solution
from bnb.kernels.runtime.answers import check_function

STRATEGIES = ("depth-first", "best-first", "beam")
MAX_THREADS = 256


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
    absolute_gap: float = 0
    memory_limit: int | None = None
    initial: Any = None
    prune: Any = None
    bound: Any = None
    order_free: bool = False
    symmetric: bool = False
    on_incumbent: Callable[[Solution[Any]], object] | None = None
    on_progress: Callable[[Progress], object] | None = None
    stop: StopEvent | None = None
    threads: int = 1
    seed: int = 0
    checkpoint: str | os.PathLike[str] | None = None
    checkpoint_tag: str | None = None
    executor: Any = None

    def __post_init__(self) -> None:
        if not callable(self.strategy) and self.strategy not in STRATEGIES:
            raise ValueError(
                f"strategy must be one of {', '.join(STRATEGIES)}, not {self.strategy!r}"
            )
        for name in ("time_limit", "node_limit", "memory_limit"):
            if getattr(self, name) is not None:
                _check_number(name, getattr(self, name), numbers.Real, 0, math.inf)
        for name in ("gap", "absolute_gap"):
            _check_number(name, getattr(self, name), numbers.Real, 0, math.inf)
        for name in ("order_free", "symmetric"):
            if getattr(self, name) not in (True, False):
                raise TypeError(f"{name} must be True or False, not {getattr(self, name)!r}")
        check_count("threads", self.threads, MAX_THREADS)
        _check_number("seed", self.seed, numbers.Integral, -math.inf, math.inf)
        for name in ("prune", "bound", "on_incumbent", "on_progress"):
            hook = getattr(self, name)
            compiled = name in ("prune", "bound") and is_compiled(hook)
            if hook is not None and not callable(hook) and not compiled:
                raise TypeError(f"{name} must be callable, not {type(hook).__name__}")
            if compiled and self.executor is not None:
                raise TypeError(f"a compiled {name} hook cannot be sent to an executor")
        if self.stop is not None and not hasattr(self.stop, "is_set"):
            raise TypeError(f"stop must be a threading.Event, not {type(self.stop).__name__}")
        for name in ("prune", "bound", "on_incumbent", "on_progress", "strategy"):
            if callable(hook := getattr(self, name)):
                check_function(name, hook)
        if self.stop is not None:
            check_function("stop.is_set", self.stop.is_set)
        if not isinstance(self.checkpoint_tag, str | None):
            raise TypeError(f"checkpoint_tag must be a string, not {self.checkpoint_tag!r}")
        if self.checkpoint_tag is not None and self.checkpoint is None:
            raise ValueError("checkpoint_tag needs a checkpoint")
        if not isinstance(self.checkpoint, str | os.PathLike | None):
            raise TypeError(f"checkpoint must be a path, not {type(self.checkpoint).__name__}")
        if self.executor is not None and not is_dask_client(self.executor):
            raise TypeError(f"executor must be a Dask client, not {type(self.executor).__name__}")

    @property
    def is_local(self) -> bool:
        """Whether the search need be neither saved nor sent to a cluster, as no beam can be."""
        return self.checkpoint is None and self.executor is None

    def warn_of_slips(self) -> None:
        """To be called straight from the public function that took the options."""
        if 1 <= self.gap < math.inf:
            warnings.warn(
                f"gap is a share, so {float(self.gap):g} stops at the first schedule: give "
                f"{float(self.gap) / 100:g} for {float(self.gap):g}%, or an absolute gap",
                stacklevel=3,
            )


def check_count(name: str, value: Any, most: int, least: int = 1) -> None:
    _check_number(name, value, numbers.Integral, least, most)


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


def is_compiled(function: object) -> bool:
    scipy = sys.modules.get("scipy")  # whoever made a LowLevelCallable has imported it
    return scipy is not None and isinstance(function, scipy.LowLevelCallable)
