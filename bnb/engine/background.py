"""Calls into a library that cannot be stopped."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import TypeVar

from bnb.kernels.runtime.control import Control

ResultT = TypeVar("ResultT")

POLL_SECONDS = 0.01


def wait_for(control: Control, call: Callable[[], ResultT]) -> ResultT:
    """Make the call on a thread of its own, which a run that halts leaves to end by itself.

    The call must release the GIL, and take a few seconds at most.
    """
    pool = ThreadPoolExecutor(1)
    future = pool.submit(call)
    pool.shutdown(wait=False)
    while not wait([future], POLL_SECONDS).done:
        control.check()
    return future.result()
