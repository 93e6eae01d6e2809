"""Takes a constant off all times, and sets aside or shortens a job that must go last."""

import numpy as np

from bnb.kernels.arrays import Indices
from bnb.kernels.flowshop.shop import Shop
from bnb.problems.flowshop import Flowshop
from bnb.solvers.flowshop.params import Params
from bnb.solvers.reduction import Part, Reduction


def reduce(shop: Shop, params: Params, typical_time: float) -> Reduction | None:
    least_constant = params.constant_share * typical_time
    return _set_aside(shop) or _shorten(shop, params) or _take_off(shop, least_constant)


def _set_aside(shop: Shop) -> Reduction | None:
    """The longest jobs, for as long as each must follow all the shorter ones.

    Moving a job to the end gains each that it passes the lesser of its two operations, and at least
    its first less any lag. If it outlasts any lag, it loses only their time on machine 0.
    """
    order = shop.times[:, 0].argsort(kind="stable").astype(np.int32)
    first, drift, second = shop.times[order].T
    # Since machine 1 last idled, the lag has grown by at most drift + second with each job.
    lags = np.maximum(drift + second, 0).cumsum() + np.maximum.accumulate(second)
    gains = np.maximum((first + drift + second)[1:], first[1:] - lags[:-1])
    goes_last = (gains >= first[:-1]) & (-drift[1:] >= lags[:-1])
    if not len(goes_last) or not goes_last[-1]:
        return None
    kept = len(order) - int(np.append(goes_last[::-1], False).argmin())
    parts = [_part(shop, jobs, 0) for jobs in np.split(order, range(kept, len(order)))]
    return Reduction(parts, int(first.cumsum()[kept - 1 : -1].sum()))


def _shorten(shop: Shop, params: Params) -> Reduction | None:
    """Cut back a second operation that outlasts all other work.

    Its job ends earlier by as much in any order, and no other ends later. Enough is kept that the
    job should still go last, which makes the bound tight.
    """
    first, drift, second = shop.times.T
    job, totals = second.argmax(), 2 * first + drift + second
    others = np.delete(totals, job)
    kept = params.long_job * int(others.max(initial=0)) + 1
    if second[job] <= max(others.sum(), kept):
        return None
    excess = (np.arange(shop.n_jobs) == job) * (second - kept)
    shorter = Flowshop(first, second - excess, s2=first + drift)
    return Reduction([Part(shorter, np.arange(shop.n_jobs, dtype=np.int32))], int(excess[job]))


def _take_off(shop: Shop, least: float) -> Reduction | None:
    """Shortening every operation by c ends the k-th job (k + 1) c earlier, in any order."""
    n_jobs, constant = shop.n_jobs, min(int(shop.times[:, 2].min()), -int(shop.times[:, 1].max()))
    if constant < least:
        return None
    part = _part(shop, np.arange(n_jobs, dtype=np.int32), constant)
    return Reduction([part], constant * n_jobs * (n_jobs + 3) // 2)


def _part(shop: Shop, jobs: Indices, constant: int) -> Part:
    first, drift, second = shop.times[jobs].T
    return Part(Flowshop(first - constant, second - constant, s2=first + drift), jobs)
