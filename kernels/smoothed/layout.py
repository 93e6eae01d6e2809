"""How a problem describes a band of its network."""

from typing import NamedTuple

import numpy as np

from bnb.kernels.arrays import Floats, Indices, Mask

WIDEST_BLOCK = 16  # cells: see lanes.pxd
TO_SINK = -(2**29)  # a step that leads to the floor from any clock
NOWHERE = 2**29  # a step that leads past any row


class Rows(NamedTuple):
    """A row has a cell for each clock from `low` to `high`. A cell costs its clock, in ticks.

    The last row is the sink. It and the source have one cell. `offset` is a guess at each row's
    labels, which keeps what is stored small.
    """

    low: Indices
    high: Indices
    offset: Floats
    source: int

    def cut_up(self, widths: Indices) -> tuple[Indices, Indices, Indices]:
        """The row, first clock and width of blocks that cover all but the sink."""
        counts = (self.high - self.low)[:-1] // widths + 1
        row = np.arange(len(counts), dtype=np.int32).repeat(counts)
        index = np.arange(len(row), dtype=np.int32) - (counts.cumsum(dtype=np.int32) - counts)[row]
        clock = self.low[row] + index * widths[row]
        return row, clock, np.minimum(widths[row], self.high[row] - clock + 1)


class Blocks(NamedTuple):
    """Runs of a row's cells that share arcs, which lead to earlier ones. The source is last."""

    row: Indices
    clock: Indices
    width: Indices
    stage: Indices


class Arcs(NamedTuple):
    """By row and job: an arc leads from a clock to the row `head`, at max(clock + step, floor).

    The matrices may be broadcast. One more job than the instance has leads to the sink.
    """

    head: Indices
    step: Indices
    cost: Floats
    floor: Indices  # by job
    is_open: Mask  # by stage and job: whether a block may have that arc


class Cells(NamedTuple):
    """All of a band's cells, row by row. A label is infinite if no path leads on from its cell."""

    row: Indices
    clock: Indices
    label: Floats
    flow: Floats
