"""The tree that only asks whether the deadlines can be met."""

cimport cython
from libc.stdint cimport int64_t, uint8_t

from bnb.kernels.machines.shop cimport NONE, ConstrainedShop, setup_for
from bnb.kernels.machines.turn_tree cimport Outlook, State, TurnTree, view
from bnb.kernels.machines.windows cimport Windows
from bnb.kernels.runtime.base cimport NEVER, Move
from bnb.kernels.runtime.control cimport Control
from bnb.kernels.search.tree cimport Walk

import numpy as np


cdef enum:
    STRAY_SHARE = 4  # divides the deadlines of the jobs placed, beside the time lost
    MOST_TESTED = 1000  # jobs tested for shortcuts, which is cubic


@cython.final
cdef class UrgentTree(TurnTree):
    """Schedules of the `urgent` jobs alone. No other may be a predecessor, frozen, or a shortcut.

    A node's bound is only a rank: the time that its machines have lost, and how far it has strayed
    from earliest deadline first.
    """

    cdef int64_t last_deadline

    def __init__(self, Windows windows not None, urgent):
        self.lay_out(windows, True, 0, (), urgent)
        self.last_deadline = windows.latest.max(initial=0, where=windows.latest < NEVER)

    cdef int64_t bound(self, State node, Outlook* outlook, Walk* walk) noexcept nogil:
        return 0

    cdef int64_t apply(self, const void* state, Move move, void* child, Walk* walk) noexcept nogil:
        if TurnTree.apply(self, state, move, child, walk) < 0:
            return -1
        cdef State parent = view(self, state), node = view(self, child)
        cdef int64_t start = node.last_end[0] - self.shop.processing[move.job]
        cdef int machine
        cdef int64_t deadline = min(self.windows.deadline[move.job], self.last_deadline)
        node.totals.cost = (parent.totals.cost + start - max(parent.machines[move.machine].free, 0)
                            + deadline // STRAY_SHARE)
        for machine in range(self.shop.n_machines):  # one that has passed stands idle
            if parent.machines[machine].free < NEVER:
                node.totals.cost += max(parent.machines[move.machine].free
                                        - max(parent.machines[machine].free, 0), 0)
        node.totals.cost = min(node.totals.cost, NEVER - 1)
        return node.totals.cost

    cdef bint dominates(self, const void* state, const void* other) noexcept nogil:
        return self.keeps_up(view(self, state), view(self, other), 0)


def shortcuts(ConstrainedShop shop not None, Control control not None):
    """The jobs by way of which some setup is shorter. Taking out any other job delays nobody."""
    if not shop.has_setups or shop.n_jobs > MOST_TESTED:
        return np.full(shop.n_jobs, shop.has_setups)
    cdef uint8_t[::1] found = np.zeros(shop.n_jobs, np.uint8)
    cdef int job, last, following
    cdef int64_t way
    for job in range(shop.n_jobs):
        control.check()
        for last in range(NONE, shop.n_jobs):
            if last != job and not found[job]:
                way = setup_for(shop, last, job) + shop.processing[job]
                for following in range(shop.n_jobs):
                    found[job] |= (following != job and following != last
                                   and way + shop.setup[job, following]
                                   < setup_for(shop, last, following))
    return np.asarray(found).view(bool)
