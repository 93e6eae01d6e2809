"""Exit codes, messages and tables."""

import math
import sys
import unicodedata
from collections.abc import Sequence
from decimal import Decimal
from enum import IntEnum

from bnb.files.text import printable


class Exit(IntEnum):
    DONE = 0
    WRONG = 1
    BAD_INPUT = 2
    INFEASIBLE = 3
    INTERRUPTED = 130
    BROKEN_PIPE = 141
    TERMINATED = 143


class Terminated(KeyboardInterrupt):
    """SIGTERM, which job queues and containers send, and which is treated as Ctrl-C."""


def exit_code(interrupt: KeyboardInterrupt) -> Exit:
    return Exit.TERMINATED if isinstance(interrupt, Terminated) else Exit.INTERRUPTED


def complain(message: str) -> None:
    print(f"bnb: {printable(message)}", file=sys.stderr)


def explain(error: Exception) -> str:
    if isinstance(error, OSError) and error.filename is not None:
        return f"{error.filename}: {error.strerror}"
    return "out of memory" if isinstance(error, MemoryError) else str(error)


def show(value: object) -> str:
    if value is None:
        return "-"
    return f"{value:f}" if isinstance(value, Decimal) else printable(str(value))


def percent(gap: float) -> str:
    """Never 0% unless the gap is closed."""
    if gap == math.inf:
        return "-"
    return "0%" if gap == 0 else f"{gap:.2%}" if gap >= 1e-4 else "<0.01%"


def plural(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def print_table(rows: Sequence[Sequence[object]], align: str) -> None:
    """`align` has a < or a > for each column."""
    cells = [list(map(show, row)) for row in rows]
    widths = [max(map(_width, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        padded = []
        for cell, width, side in zip(row, widths, align, strict=True):
            gap = " " * (width - _width(cell))
            padded.append(cell + gap if side == "<" else gap + cell)
        print("  ".join(padded).rstrip())


def _width(text: str) -> int:
    return len(text) + sum(unicodedata.east_asian_width(each) in "WF" for each in text)
