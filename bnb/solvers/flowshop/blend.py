"""The best blend of the two machines: a first order, a first bound and first prices."""

from typing import NamedTuple

import numpy as np

from bnb.kernels.arrays import Floats, Indices
from bnb.kernels.flowshop.shop import Shop
from bnb.kernels.schedules.sorting import stable_order

PARTS = 20  # machine 0's share of a blend is counted in twentieths
SAMPLE = 20_000  # jobs


class Blend(NamedTuple):
    """The bound of van de Velde (1990), at the share that makes it largest."""

    share: int
    bound: int
    order: Indices
    lengths: Floats

    @property
    def typical_time(self) -> float:
        return max(self.lengths.item(self.order[len(self.order) // 2]), 1.0)

    def shares_around(self, step: int) -> list[int]:
        return sorted({max(self.share - step, 0), self.share, min(self.share + step, PARTS)})

    def prices(self, shop: Shop) -> Floats:
        """Prices at which each job likes its place in the order best, with a mean of zero."""
        lengths = self.lengths[self.order]
        worth = np.empty(shop.n_jobs)
        worth[self.order] = np.arange(shop.n_jobs - 1, -1, -1) * lengths + np.cumsum(lengths)
        worth += self.share / PARTS * shop.times[:, 2]
        return float(worth.mean()) - worth


def best_blend(shop: Shop) -> Blend:
    first, drift, second = shop.times.T
    shares = np.arange(PARTS + 1)
    if shop.n_jobs > SAMPLE:  # any share gives a valid bound, so a sample may choose it
        shares = shares[[best_blend(Shop(shop.times[:: shop.n_jobs // SAMPLE + 1])).share]]
    lengths = PARTS * first + (PARTS - shares)[:, None] * (drift + second)
    values = np.sort(lengths) @ np.arange(shop.n_jobs, 0, -1) + shares * second.sum()
    best = values.argmax()
    order = stable_order(lengths[best])
    return Blend(shares.item(best), -(-values.item(best) // PARTS), order, lengths[best] / PARTS)
