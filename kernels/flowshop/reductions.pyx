"""The paper's reductions of the lag network, from the jobs that the paths to a node hold."""

from libc.stdint cimport uint64_t
from libc.string cimport memset

from bnb.kernels.flowshop.lags cimport LagNetwork, Span
from bnb.kernels.flowshop.shop cimport Relations
from bnb.kernels.runtime.bitset cimport contains, insert, is_subset

import numpy as np


cdef enum:
    ALWAYS, SOMETIMES  # the jobs on every path to a node, and those on some path


def reduce_network(LagNetwork network not None, Relations relations not None):
    """Trim off each span the arcs that no order obeying the rules can use. Needs exact lags."""
    cdef int width = network.labels.shape[3], words = network.shop.words
    cdef uint64_t[:, :, :, ::1] jobs = network.control.array((2, 2, width, words), np.uint64)
    cdef uint64_t[::1] through = np.zeros(words, np.uint64)
    cdef int position, job, lag, word, here, there, target
    cdef Span* span
    cdef Span kept
    with nogil:
        for position in range(network.n_jobs):
            here, there = position & 1, 1 - (position & 1)
            memset(&jobs[there, <int>ALWAYS, 0, 0], 0xFF, width * words * sizeof(uint64_t))
            memset(&jobs[there, <int>SOMETIMES, 0, 0], 0, width * words * sizeof(uint64_t))
            for job in range(network.n_jobs):
                span, kept = network.span(position, job), Span(width, -1)
                memset(&through[0], 0, words * sizeof(uint64_t))
                insert(&through[0], job)
                for lag in range(span.low, span.high + 1):
                    if is_possible(relations, job, lag, &jobs[here, <int>ALWAYS, lag, 0],
                                   &jobs[here, <int>SOMETIMES, lag, 0]):
                        kept, target = Span(min(kept.low, lag), lag), network.next_lag(job, lag)
                        for word in range(words):
                            jobs[there, <int>ALWAYS, target, word] &= (
                                jobs[here, <int>ALWAYS, lag, word] | through[word])
                            jobs[there, <int>SOMETIMES, target, word] |= (
                                jobs[here, <int>SOMETIMES, lag, word] | through[word])
                span[0] = kept
            if network.control.poll():
                break
        network.survey()
    network.control.check()


cdef inline bint is_possible(Relations relations, int job, int lag, const uint64_t* always,
                             const uint64_t* sometimes) noexcept nogil:
    cdef int word, words = relations.shop.words
    if contains(always, job) or not is_subset(&relations.before[job, 0], sometimes, words):
        return False
    for word in range(words):
        if always[word] & relations.after[job, word]:
            return False
    # A rival on no path to here is certainly unplaced, which Proposition 3 needs.
    return not relations.shop.is_outdone(job, lag, &relations.rivals[job, 0], sometimes)
