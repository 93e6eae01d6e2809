"""First prices for the jobs, read off a good schedule."""

import numpy as np

from bnb.kernels.arrays import Floats
from bnb.solvers.encoding import Plan
from bnb.solvers.parallel_setups.encoding import ParallelSetupsEncoding
from bnb.solvers.parallel_setups.params import Params


def guess_prices(encoding: ParallelSetupsEncoding, plan: Plan, params: Params) -> Floats:
    """Minus what one more copy of each job would cost.

    A unit of machine time is worth the weight that it holds up: that of the late jobs after it,
    until idle time absorbs the delay. A job costs its end and the time it takes, at their cheapest.
    """
    n_jobs, machines = encoding.shop.n_jobs, encoding.shop.n_machines
    job, machine = plan[plan[:, 1].argsort(kind="stable")].T
    end = encoding.timing.ends(plan)[job] * 1.0
    follows = np.append(False, machine[1:] == machine[:-1])
    setup = np.where(follows, encoding.setup[np.roll(job, 1), job], 0)
    ready, start = np.where(follows, np.roll(end, 1) + setup, 0), end - encoding.processing[job]

    times = np.sort(np.concatenate([ready, start, (start + end) / 2, end]))
    times = times[::-1][:: len(times) // params.samples + 1][::-1]
    idle = np.clip(times[:, None] - ready, 0, start - ready).sum(axis=1)
    idle *= params.decay / (machines * (encoding.processing.mean() + setup.mean() + 1e-9))
    middle = np.searchsorted(times, (start + end) / 2)
    weight, due = encoding.weight[:, None], encoding.due[:, None]
    late_weight = encoding.weight[job] * (end >= encoding.due[job])
    later = (np.arange(len(times))[:, None] < middle) * late_weight
    worth = (later * np.exp(np.minimum(idle[:, None] - idle[middle], 0))).sum(axis=1) / machines
    spent = np.append(0, np.cumsum(worth[:-1] * np.diff(times)))

    # A good schedule uses short setups, and a job bears half of those on either side of it.
    rank = min(n_jobs // params.short_setups + 1, n_jobs - 1)
    setups = encoding.setup * (1 - np.eye(n_jobs))
    share = (np.sort(setups, axis=0)[rank] + np.sort(setups, axis=1)[:, rank])[:, None] / 4
    begin = np.maximum(times, encoding.release[:, None])
    finish = begin + encoding.processing[:, None]
    taken = np.interp(finish + share, times, spent) - np.interp(begin - share, times, spent)
    prices: Floats = -(weight * (finish - due).clip(0) + params.caution * taken).min(axis=1)
    return prices
