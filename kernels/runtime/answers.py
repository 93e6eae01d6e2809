"""Catches hooks whose body never runs: a coroutine or a generator is not an answer."""

import inspect
from collections.abc import AsyncIterator, Awaitable, Iterator
from concurrent.futures import Future
from types import AsyncGeneratorType, CoroutineType, GeneratorType

import numpy as np


def check_function(name: str, function: object, may_yield: bool = False) -> None:
    for each in (function, type(function).__call__):
        if inspect.iscoroutinefunction(each) or inspect.isasyncgenfunction(each):
            raise TypeError(f"{name} cannot be async: bnb calls it, and awaits nothing")
        if inspect.isgeneratorfunction(each) and not may_yield:
            raise TypeError(f"{name} cannot yield: its body would never run")


def check_answer(name: str, answer: object) -> None:
    """For a lambda or a wrapper, which hides what it calls until it is called."""
    if isinstance(answer, CoroutineType | GeneratorType | AsyncGeneratorType):
        if isinstance(answer, CoroutineType):
            answer.close()  # or Python would also warn that it was never awaited
        raise TypeError(f"{name} returned a {type(answer).__name__}, which bnb would never run")


def is_cut(answer: object) -> bool:
    """A prune hook's answer. Whatever has yet to be evaluated is true, and would cut everything."""
    if isinstance(answer, int | np.bool_):
        return bool(answer)
    check_answer("prune", answer)
    if isinstance(answer, Iterator | AsyncIterator | Awaitable | Future):
        raise TypeError(
            f"prune returned a {type(answer).__name__} object, in place of true or false"
        )
    return bool(answer)
