"""A start for the smoothed dual where no one blend fits: the bottleneck moves along the order.

It is the positional linear program in small. Positions are merged into blocks, and jobs that are
alike into kinds. Only the kinds' mean times count, and the lag as each block ends.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from bnb.engine.background import wait_for
from bnb.kernels.arrays import Floats
from bnb.kernels.flowshop.shop import Shop
from bnb.kernels.runtime.control import Control

BLOCKS = 32
STRIPS = 12  # of the jobs by their time on one machine, each cut as often by that on the other


class Start(NamedTuple):
    prices: Floats
    worth: Floats  # of a unit of lag before each position, and after the last
    lags: Floats  # likewise


def positional_start(shop: Shop, control: Control) -> Start | None:
    from scipy.optimize import linprog  # slow to import
    from scipy.sparse import bmat, eye, kron

    n_jobs, unit = shop.n_jobs, np.abs(shop.times).mean() + 1
    first, drift, second = times = shop.times.T / unit
    strips = np.array_split(first.argsort(kind="stable"), min(STRIPS, n_jobs))
    kinds = [
        kind
        for strip in strips
        for kind in np.array_split(
            strip[(drift + second)[strip].argsort()], min(STRIPS, len(strip))
        )
    ]
    means = np.array([times[:, kind].mean(axis=1) for kind in kinds]).T
    edges = np.linspace(0, n_jobs, BLOCKS + 1)
    size, middles = edges[1], (edges[1:] + edges[:-1]) / 2

    # The variables: each block's number of each kind, and then the lags.
    blocks, each_kind = eye(BLOCKS), np.ones((1, len(kinds)))
    grows = bmat([[kron(blocks, [means[1] + means[2]]), eye(BLOCKS, k=-1) - blocks]])
    floors = bmat([[kron(blocks, [means[2] / size]), -blocks]])
    counts = bmat(
        [[kron(np.ones((1, BLOCKS)), eye(len(kinds))), None], [kron(blocks, each_kind), 0 * blocks]]
    )
    lag_costs = np.append(np.full(BLOCKS - 1, size), size / 2)
    solve = partial(
        linprog,
        np.append(np.outer(n_jobs - middles, means[0]), lag_costs),
        bmat([[grows], [floors]]),
        np.zeros(2 * BLOCKS),
        counts,
        np.append([len(kind) for kind in kinds], np.full(BLOCKS, size)),
        method="highs-ds",
    )
    if (result := wait_for(control, solve)).status != 0:
        return None

    places, duals = np.arange(n_jobs + 1.0), -result.ineqlin.marginals[:BLOCKS]
    worth = np.interp(places, [0, *middles, n_jobs], [1.5 * duals[0] - duals[1] / 2, *duals, 0])
    lags = unit * np.interp(places, edges, np.append(0, result.x[-BLOCKS:]))
    # From one position to the next, what a position is worth changes as its jobs' costs do.
    shares = result.x[:-BLOCKS].reshape(BLOCKS, -1) / size
    held = [np.interp(places[:-1], middles, (shares * mean).sum(axis=1)) for mean in means]
    rents = np.cumsum(np.diff(worth) * (held[1] + held[2]) - held[0])
    factors = np.column_stack([n_jobs - places[:-1], worth[:-1], 1 + worth[1:]])
    least = np.full(n_jobs, np.inf)
    for factor, rent in zip(factors, rents, strict=True):
        control.check()
        least = np.minimum(least, (factor[:, None] * times).sum(axis=0) - rent)
    prices = -unit * least
    return Start(prices - prices.mean(), worth, lags)
