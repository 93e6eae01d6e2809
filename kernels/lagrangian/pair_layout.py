"""Which precedences a relaxation prices, and how finely."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from bnb.kernels.arrays import Floats, Indices


class Pairs(NamedTuple):
    """A row for each pair. Clocks are the relaxation's own: positions, or ticks."""

    before: Indices
    after: Indices
    gap: Indices  # the least from the first job's clock to the second's
    anchor: Indices  # where the two are expected to meet: prices leave the cost there as it is
    knots: Indices  # rising, from 0 to the same last clock: each piece between two has a price
    unit: float  # the clocks over which a price accrues

    @property
    def n_prices(self) -> int:
        return self.knots.size - len(self.knots)

    def split(self, offsets: ArrayLike, prices: Floats) -> tuple["Pairs", Floats]:
        """Break pairs of one piece at offsets from their anchors. The prices keep their effect."""
        last, n_jobs = self.knots.max(), len(prices) - self.n_prices
        inner = (self.anchor[:, None] + np.asarray(offsets, np.int32)).clip(0, last)
        knots = np.hstack([self.knots[:, :1], inner, self.knots[:, 1:]])
        spread = prices[n_jobs:].repeat(knots.shape[1] - 1)
        return self._replace(knots=knots), np.append(prices[:n_jobs], spread)


def in_one_piece(
    pairs: Indices, gap: ArrayLike, anchor: ArrayLike, last: int, unit: float
) -> Pairs | None:
    """`gap` and `anchor` have an entry for each row (before, after). None if there are no rows."""
    if not len(pairs):
        return None
    columns = np.array([*pairs.T, *np.clip([gap, anchor], 0, last)], np.int32)
    before, after, gaps, anchors = columns
    return Pairs(before, after, gaps, anchors, np.full((len(pairs), 2), [0, last], np.int32), unit)
