"""Narrows the jobs' time windows at a target makespan."""

import numpy as np

from bnb.kernels.heads_tails.jobs import Jobs
from bnb.kernels.runtime.control import Control
from bnb.kernels.schedules.energy import Energy

FEW_JOBS, MOST_JOBS = 16, 5000


def tighten(jobs: Jobs, target: int, work: int, control: Control) -> Jobs | None:
    """The jobs with longer heads and tails, or None if no schedule meets the target.

    A schedule that meets it costs the same as before. For it can be delayed until it only just
    does, and must then still keep the new tails.
    """
    release, delivery = jobs.release.copy(), jobs.delivery.copy()
    # The tightest few come first: they are cheap, and often enough.
    tightest = np.argsort(-(jobs.release + jobs.processing + jobs.delivery), kind="stable")
    for size in sorted({min(FEW_JOBS, jobs.count), min(MOST_JOBS, jobs.count)}):
        members = tightest[:size]
        heads, deadlines = release[members], target - delivery[members]
        energy = Energy(jobs.machines, heads, jobs.processing[members], deadlines)
        if not energy.narrow(work, control):
            return None
        release[members], delivery[members] = heads, target - deadlines
    if np.array_equal(release, jobs.release) and np.array_equal(delivery, jobs.delivery):
        return jobs
    return Jobs(jobs.machines, release, jobs.processing, delivery)
