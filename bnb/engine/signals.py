"""Turns Ctrl-C, and a SIGTERM that the program handles, into an orderly stop.

A handler's exception strikes between any two lines. It is lost if that is in a finaliser or a
callback of the garbage collector, and it breaks whatever is half done: the start of a thread, the
last checkpoint, the result. So it is set aside, and raised once the run has wound up.
"""

import gc
import signal
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from types import FrameType
from typing import Any

from bnb.kernels.runtime.control import Control

SIGNALS = signal.SIGINT, signal.SIGTERM


@contextmanager
def deferring_signals(control: Control) -> Iterator[None]:
    """The program's handlers still run. What they raise halts `control`, and is its `error`."""
    handlers: dict[int, Any] = {}

    def defer(number: int, frame: FrameType | None) -> None:
        try:
            handlers[number](number, frame)
        except BaseException as error:
            is_repeated = control.error is not None
            control.fail(error)
            if (is_repeated or control.user_calls) and not _is_collecting(frame):
                raise

    try:
        with suppress(ValueError):  # on any thread but the main one, which alone gets signals
            for number in SIGNALS:
                if callable(handler := signal.getsignal(number)):
                    handlers[number] = handler
                    signal.signal(number, defer)
        yield
    finally:
        for each, handler in handlers.items():
            if signal.getsignal(each) is defer:  # unless a hook has set its own meanwhile
                signal.signal(each, handler)


def _is_collecting(frame: FrameType | None) -> bool:
    """Whether a callback of the collector is running, which would only print an exception."""
    callbacks = [getattr(callback, "__code__", None) for callback in gc.callbacks]
    while frame is not None and frame.f_code not in callbacks:
        frame = frame.f_back
    return frame is not None
