"""JPPB, by its description as the best LB2 of any subset (Carlier and Pinson, 1998).

Between time `head` and `tail` before the end, a job must do all of its work but what fits before
and after. If any work is left, the machines need head + tail + work / machines. The best such
value is the best LB2, but where fewer jobs than machines have work left; and then LB0 covers it.
"""

from libc.stdint cimport int32_t, int64_t

from bnb.kernels.heads_tails.jobs cimport Jobs
from bnb.kernels.runtime.base cimport NEVER, ceil_div
from bnb.kernels.runtime.control cimport Control

import numpy as np


cdef struct Span:
    int64_t bound, head, tail


def busiest_span(Jobs jobs not None, Control control not None, int64_t work=NEVER):
    """(bound, head, tail) of the best span. Stopped early, it gives the best so far."""
    totals = jobs.release + jobs.processing + jobs.delivery
    cdef const int32_t[::1] by_total = np.argsort(-totals).astype(np.int32)
    cdef Span best = Span(0, 0, 0), span = Span(0, -1, 0)
    cdef int index
    cdef int64_t head
    with nogil:
        for index in range(jobs.count):
            head = jobs.head[jobs.by_head[index]]
            # A later head leaves no more work, so it gains at most the time that has passed.
            if span.bound + head - span.head <= best.bound:
                continue
            span = best_from(jobs, head, &by_total[0])
            if span.bound > best.bound:
                best = span
            work -= jobs.count
            if work < 0 or not span.bound or control.poll():
                break
    return best.bound, best.head, best.tail


cdef Span best_from(Jobs jobs, int64_t head, const int32_t* by_total) noexcept nogil:
    """Lower the tail. A job's work grows from 0, at its reach, to all that `head` leaves of it."""
    cdef Span best = Span(0, head, 0)
    cdef int index, job, other, whole = 0, split = 0
    cdef int64_t tail, reach, work, growing = 0, reaches = 0
    for index in range(jobs.count):
        job = jobs.by_tail[index]
        tail = jobs.tail[job]
        while whole < jobs.count:  # jobs released from `head` on
            other = jobs.by_reach[whole]
            reach = jobs.length[other] + jobs.tail[other]
            if reach < tail:
                break
            if jobs.head[other] >= head:
                growing, reaches = growing + 1, reaches + reach
            whole += 1
        while split < jobs.count:  # jobs that can be begun before it, but not finished
            other = by_total[split]
            reach = jobs.head[other] + jobs.length[other] + jobs.tail[other] - head
            if reach < tail:
                break
            if jobs.head[other] < head <= jobs.head[other] + jobs.length[other]:
                growing, reaches = growing + 1, reaches + reach
            split += 1
        work = reaches - growing * tail
        if work > max(best.bound - head - tail, 0) * jobs.machines:
            best = Span(head + tail + ceil_div(work, jobs.machines), head, tail)
        if jobs.head[job] + jobs.length[job] >= head:
            growing, reaches = growing - 1, reaches - tail
    return best
