"""Sends calls to a process pool, lambdas and what a notebook defines included.

The standard pool cannot pickle those, and may hang when it fails to. A function that goes by name
uses the worker's own globals, which need not pickle. One that goes by value takes copies along.
"""

import io
import pickle
import sys
import types
from collections.abc import Callable
from concurrent.futures import Executor, Future
from functools import lru_cache
from multiprocessing.reduction import ForkingPickler
from typing import Any

import cloudpickle

UNPICKLABLE = pickle.PicklingError, AttributeError, TypeError
CACHED_FUNCTION = type(lru_cache(id))


def submit(
    pool: Executor, function: Callable[[Any], Any], argument: Any, knows_main: bool
) -> Future[Any]:
    """Unless its processes surely know the names in `__main__`, their values go along too."""
    call = function, argument
    try:
        by_name = bytes(ForkingPickler.dumps(call))
    except UNPICKLABLE:
        return pool.submit(_call, _by_value(call, keeps_names=knows_main))
    if knows_main or b"__main__" not in by_name:
        return pool.submit(_call, by_name)
    try:
        fallback: bytes | Exception = _by_value(call)
    except Exception as error:  # the names may well be enough
        fallback = pickle.PicklingError(f"a worker cannot be sent what a hook refers to: {error}")
    return pool.submit(_call, by_name, fallback)


def _call(call: bytes, fallback: bytes | Exception | None = None) -> object:
    try:
        function, argument = pickle.loads(call)
    except AttributeError as error:
        if not isinstance(fallback, bytes):
            raise (fallback or error) from None
        function, argument = pickle.loads(fallback)
    try:
        return _PickledResult(_pickled(function(argument)))
    except Exception as error:
        raise _PickledError(_pickled(error)) from error


class _PickledResult(bytes):
    """Arrives as what it holds, even if the class of that came by value."""

    def __reduce__(self) -> tuple[Any, ...]:
        return pickle.loads, (bytes(self),)


class _PickledError(Exception):
    """The same."""

    def __reduce__(self) -> tuple[Any, ...]:
        return pickle.loads, self.args

    def __str__(self) -> str:
        return "raised in a worker"


def _pickled(reply: object) -> bytes:
    try:
        return bytes(ForkingPickler.dumps(reply))
    except UNPICKLABLE:
        return _by_value(reply, keeps_names=True)


def _by_value(value: object, keeps_names: bool = False) -> bytes:
    """With `keeps_names`, what has a name in `__main__` goes by that all the same."""
    pickler = _Pickler(stream := io.BytesIO())
    pickler.names = vars(sys.modules["__main__"]) if keeps_names else {}
    pickler.dump(value)
    return stream.getvalue()


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    names: dict[str, object]

    def reducer_override(self, value: Any) -> object:
        is_named = isinstance(value, (type, types.FunctionType, CACHED_FUNCTION))
        if is_named and self.names.get(value.__qualname__) is value:
            return NotImplemented
        if isinstance(value, CACHED_FUNCTION) and value.__module__ == "__main__":
            return _cached, (value.__wrapped__, value.cache_parameters())
        return super().reducer_override(value)


def _cached(function: Callable[..., Any], parameters: dict[str, Any]) -> object:
    return lru_cache(**parameters)(function)
