"""Sends calls to a process pool, lambdas and what a notebook defines included.

The standard pool cannot pickle those, and may hang when it fails to.
"""

import io
import pickle
import sys
import types
from collections.abc import Callable
from concurrent.futures import Executor, Future
from contextlib import suppress
from multiprocessing.reduction import ForkingPickler
from typing import Any

import cloudpickle

UNPICKLABLE = pickle.PicklingError, AttributeError, TypeError


def submit(
    pool: Executor, function: Callable[[Any], Any], argument: Any, knows_main: bool
) -> Future[Any]:
    """Unless its processes surely know the names in `__main__`, their values go along too."""
    call = function, argument
    pickles = [_by_name(call)]
    if not knows_main and b"__main__" in pickles[0]:
        with suppress(*UNPICKLABLE):
            pickles.append(cloudpickle.dumps(call))
    return pool.submit(_call, *pickles)


def _call(by_name: bytes, by_value: bytes | None = None) -> object:
    try:
        function, argument = pickle.loads(by_name)
    except AttributeError:
        if by_value is None:
            raise
        function, argument = pickle.loads(by_value)
    return _Pickled(_by_name(function(argument)))


class _Pickled(bytes):
    """Arrives as the value that it holds."""

    def __reduce__(self) -> tuple[Any, ...]:
        return pickle.loads, (bytes(self),)


def _by_name(value: object) -> bytes:
    """A function that goes by name uses the worker's own globals, which need not pickle."""
    with suppress(*UNPICKLABLE):
        return bytes(ForkingPickler.dumps(value))
    _NamelessByValue(stream := io.BytesIO()).dump(value)
    return stream.getvalue()


class _NamelessByValue(cloudpickle.Pickler):  # type: ignore[misc]
    def reducer_override(self, value: object) -> object:
        if (
            isinstance(value, type | types.FunctionType)
            and vars(sys.modules["__main__"]).get(value.__qualname__) is value
        ):
            return NotImplemented
        return super().reducer_override(value)
