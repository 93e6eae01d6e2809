"""Turns Ctrl-C, and a SIGTERM that the program handles, into an orderly stop.

A handler's exception strikes between any two lines. It is lost if that is in a finaliser or a
callback of the garbage collector, and it breaks whatever is half done: the start of a thread, the
last checkpoint, the result. So it is set aside, and raised once the run has wound up.
"""

import gc
import os
import signal
from contextlib import suppress
from types import FrameType
from typing import Any

from bnb.kernels.runtime.control import Control

SIGNALS = signal.SIGINT, signal.SIGTERM


class DeferredSignals:
    """The program's handlers still run. What they raise halts `control`, and is its `error`."""

    def __init__(self, control: Control) -> None:
        self._control, self._process = control, os.getpid()
        self._handlers: dict[int, Any] = {}

    def __enter__(self) -> None:
        with suppress(ValueError):  # on any thread but the main one, which alone gets signals
            for number in SIGNALS:
                if callable(handler := signal.getsignal(number)):
                    self._handlers[number] = handler
                    signal.signal(number, self._defer)

    def __exit__(self, *details: object) -> None:
        for number, handler in self._handlers.items():
            if signal.getsignal(number) == self._defer:  # unless a hook has set its own meanwhile
                signal.signal(number, handler)

    def _defer(self, number: int, frame: FrameType | None) -> None:
        control = self._control
        try:
            self._handlers[number](number, frame)
        except BaseException as error:
            # At a second signal the user has waited enough. A forked child has no run to wait for.
            is_urgent = control.error is not None or os.getpid() != self._process
            control.fail(error)
            if is_urgent:
                self.__exit__()  # now, as this exception may strike the very code that would
            if (is_urgent or control.user_calls) and not _is_collecting(frame):
                raise


def _is_collecting(frame: FrameType | None) -> bool:
    """Whether a callback of the collector is running, which would only print an exception."""
    callbacks = [getattr(callback, "__code__", None) for callback in gc.callbacks]
    while frame is not None and frame.f_code not in callbacks:
        frame = frame.f_back
    return frame is not None
