"""Tells that a function will answer as it did before, from its code and all that it can reach.

In doubt there is no fingerprint: as when it could read a file, a clock or a compiled library.
"""

import builtins
import datetime
import dis
import hashlib
import io
import logging
import pickle
import sys
import time
import types
from collections import defaultdict, deque, namedtuple
from collections.abc import Collection, Iterator
from decimal import Decimal
from fractions import Fraction
from functools import cached_property, lru_cache, partial
from operator import itemgetter
from typing import Any

import numpy as np

MOST_VALUES, MOST_ITEMS, MOST_BYTES = 20_000, 200_000, 2**25  # more would delay a stop
COMPILED = 1 << 8  # Py_TPFLAGS_IMMUTABLETYPE

# Types that their repr says all of; that hold only items and attributes; that hold nothing.
ATOMS: set[type] = {
    *(type(None), type(...), bool, int, float, complex, str, bytes, bytearray, range, slice),
    *(Decimal, Fraction, datetime.date, datetime.time, datetime.datetime, datetime.timedelta),
    *(type(NotImplemented), itemgetter),
}
CONTAINERS = tuple, list, deque, set, frozenset, dict
INERT = logging.Logger, types.MemberDescriptorType, type(vars(namedtuple("Row", "cell"))["cell"])

# Libraries whose functions and classes depend only on their arguments, but for those named below.
PURE = {
    *("builtins", "math", "operator", "itertools", "functools", "collections", "bisect", "heapq"),
    *("fractions", "statistics", "typing", "abc", "enum", "dataclasses", "numpy", "bnb"),
}
TABLE_PARTS = {"pandas", "polars", "pyarrow", "numpy", "builtins", "copyreg", "datetime"}
IMPURE = {
    *("open", "input", "eval", "exec", "globals", "hash", "id", "__import__", "read", "solve"),
    *("load", "loadtxt", "genfromtxt", "fromfile", "fromregex", "memmap", "random", "ctypeslib"),
    *("empty", "empty_like", "open_memmap", "query", "fields", "get_type_hints"),
}
UNTRACEABLE = {"__globals__", "__subclasses__"}
REFLECTION = {  # these read attributes that the code need not name
    *("getattr", "hasattr", "vars", "dir", "attrgetter", "methodcaller", "format", "format_map"),
    *("__dict__", "__getattribute__"),
}
NO_ANSWERS = {
    *("__repr__", "__hash__", "__annotate__", "__annotate_func__", "__init_subclass__"),
    *("__dict__", "__weakref__"),
}


class _Doubt(Exception):
    pass


def fingerprint(function: object) -> str | None:
    walk = _Walk()
    try:
        walk.visit(function)
        walk.visit_attributes()
    except Exception:  # a doubt; or a value that is too deep, has changed meanwhile, or is odd
        return None
    return walk.digest.hexdigest()


class _Walk:
    def __init__(self) -> None:
        self.digest = hashlib.sha256(f"{sys.version} {np.__version__}".encode())
        self._seen: dict[int, tuple[int, object]] = {}  # it holds them, so that no id is reused
        self._names = {"keys"}  # that the code seen so far could use as attributes, or dict()
        self._namespaces: list[tuple[Any, set[str]]] = []  # modules and classes, and what was read
        self._values = self._bytes = 0
        self._has_library = False

    def visit(self, value: Any) -> None:
        self._values += 1
        if type(value) in ATOMS:
            self._write(repr(value))
        elif id(value) in self._seen:
            self._write(f"again {self._seen[id(value)][0]}")
        else:
            if type(value) not in (tuple, frozenset):  # which equal ones are shared is chance
                self._seen[id(value)] = len(self._seen), value
            self._write(f"({type(value).__qualname__}")
            for part in self._parts(value):
                self.visit(part)
            self._write(")")

    def visit_attributes(self) -> None:
        """Of modules and classes, only those that may be used. They may bring in more code."""
        values = None
        while values != self._values:
            values = self._values
            for namespace, read in self._namespaces:
                for name, value in sorted(vars(namespace).items(), key=itemgetter(0)):
                    if name not in read and self._may_be_used(namespace, name, value):
                        read.add(name)
                        self.visit((name, value))
        if self._names & UNTRACEABLE or (self._has_library and self._names & IMPURE):
            raise _Doubt

    def _may_be_used(self, namespace: object, name: str, value: object) -> bool:
        is_data = not hasattr(value, "__get__")
        if name.startswith("__") and name.endswith("__"):  # Python calls these with no code's word
            if is_data and not callable(value):
                return name in self._names
            return name not in NO_ANSWERS
        if isinstance(namespace, type) and is_data:  # libraries read it too, as an enum's members
            return name != "_abc_impl"  # a cache
        return name in self._names or bool(self._names & REFLECTION)

    def _write(self, text: str) -> None:
        self._bytes += len(text)
        if self._values > MOST_VALUES or self._bytes > MOST_BYTES:
            raise _Doubt
        self.digest.update(f"{len(text)} {text}".encode(errors="backslashreplace"))

    def _parts(self, value: Any) -> Iterator[object]:
        if isinstance(value, np.generic) or type(value) is np.ndarray:
            self._bytes += value.nbytes
            yield str(value.dtype), value.shape
            yield value.tolist() if value.dtype.hasobject else _hashed(value.tobytes())
        elif _is_pure(value) or value is time.sleep:
            self._has_library |= isinstance(value, types.ModuleType)
            self._names.add(value.__name__)  # getattr under any alias; or sum, which calls x.sum
            yield _package(value), value.__name__
        elif isinstance(value, types.CodeType):
            self._names.update(_attribute_names(value))
            yield value.co_code, value.co_exceptiontable, value.co_names, value.co_consts
            yield value.co_varnames, value.co_argcount, value.co_kwonlyargcount
        elif isinstance(value, types.FunctionType):
            if value.__name__ in IMPURE and _package(value) in PURE:
                raise _Doubt
            yield value.__code__, value.__defaults__, value.__kwdefaults__, vars(value)
            yield from (cell.cell_contents for cell in value.__closure__ or ())
            for name in _global_names(value.__code__):
                yield value.__globals__.get(name, getattr(builtins, name, None))
        elif isinstance(value, types.MethodType):
            yield value.__func__, value.__self__
        elif isinstance(value, types.BuiltinMethodType):
            if value.__self__ is None or isinstance(value.__self__, types.ModuleType):
                raise _Doubt
            yield value.__name__, value.__self__
        elif isinstance(value, partial):
            yield value.func, value.args, value.keywords
        elif isinstance(value, property | cached_property):
            yield value.fget if isinstance(value, property) else value.func
        elif isinstance(value, staticmethod | classmethod):
            yield value.__wrapped__
        elif isinstance(value, types.ModuleType | type):
            if isinstance(value, type) and value.__flags__ & COMPILED:
                raise _Doubt
            self._namespaces.append((value, set()))
            yield value.__name__
            yield (value.__bases__, type(value)) if isinstance(value, type) else None
        elif _package(type(value)) in ("pandas", "polars"):
            self._has_library = True
            yield _hashed_table(value)
        elif not isinstance(value, INERT):
            yield from _parts_of_object(value)


def _parts_of_object(value: Any) -> Iterator[object]:
    """A container, or an instance of a class that is written in Python."""
    kind = type(value)
    base = next(each for each in kind.__mro__ if each.__flags__ & COMPILED)
    if base.__module__ not in ("builtins", "collections", "types") or not (
        base in (object, types.SimpleNamespace) or issubclass(base, (*CONTAINERS, int, float, str))
    ):
        raise _Doubt
    yield base.__name__ if kind is base else kind
    if isinstance(value, dict):
        yield value.default_factory if isinstance(value, defaultdict) else None
        yield from (*_items(value), *_items(value.values()))
    elif isinstance(value, CONTAINERS):
        yield from _items(value)
    elif isinstance(value, int | float | str):
        yield base.__repr__(value)
    yield getattr(value, "__dict__", None)
    for each in kind.__mro__[: kind.__mro__.index(base)]:
        for name, slot in vars(each).items():
            if isinstance(slot, types.MemberDescriptorType):
                yield name, getattr(value, name, None)


def _items(container: Collection[Any]) -> list[Any]:
    if len(container) > MOST_ITEMS:
        raise _Doubt
    # A set's order differs from one process to the next.
    items = sorted(container, key=repr) if isinstance(container, set | frozenset) else [*container]
    return [repr(items)] if set(map(type, items)) <= ATOMS else items


def _hashed(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def _hashed_table(table: Any) -> str:
    if type(table).__name__ not in ("DataFrame", "Series") or np.prod(table.shape) > MOST_ITEMS:
        raise _Doubt
    _TablePickler(stream := io.BytesIO()).dump(table)
    return _hashed(stream.getvalue())


class _TablePickler(pickle.Pickler):
    def reducer_override(self, value: object) -> Any:
        """A pickle names a function or a class, and says nothing of its code."""
        if isinstance(value, type | types.FunctionType) and _package(value) not in TABLE_PARTS:
            raise _Doubt
        return NotImplemented


def _package(value: object) -> str:
    name = value.__name__ if isinstance(value, types.ModuleType) else value.__module__
    return str(name).partition(".")[0].lstrip("_")


def _is_pure(value: Any) -> bool:
    """Whether it is one of the PURE libraries, or a function or a class that one exports."""
    if isinstance(value, types.ModuleType):
        return _package(value) in PURE and not IMPURE & {*value.__name__.split(".")}
    if isinstance(value, np.ufunc):
        return getattr(np, value.__name__, None) is value
    if not callable(value) or not isinstance(name := getattr(value, "__name__", None), str):
        return False
    module = sys.modules.get(getattr(value, "__module__", ""))
    return _is_pure(module) and getattr(module, name, None) is value and name not in IMPURE


@lru_cache(maxsize=256)  # reading them is slow, and a hook is walked again at every save
def _instructions(code: types.CodeType) -> list[dis.Instruction]:
    return list(dis.get_instructions(code))


def _attribute_names(code: types.CodeType) -> Iterator[str]:
    yield from (text for text in code.co_consts if type(text) is str)
    for instruction in _instructions(code):
        if instruction.opname == "MATCH_CLASS":
            yield "getattr"
        elif instruction.opcode in dis.hasname and instruction.opname != "LOAD_GLOBAL":
            yield instruction.argval


def _global_names(code: types.CodeType) -> Iterator[str]:
    for instruction in _instructions(code):
        if instruction.opname == "IMPORT_NAME":
            raise _Doubt
        if instruction.opname in ("LOAD_GLOBAL", "LOAD_NAME"):
            yield instruction.argval
        elif isinstance(instruction.argval, types.CodeType):
            yield from _global_names(instruction.argval)
