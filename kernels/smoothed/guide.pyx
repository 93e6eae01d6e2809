"""What steers a beam by the smoothed dual: its labels, and charges for the jobs left behind.

Labels alone would let a beam put off an awkward job for ever, as its price is already paid. So each
job that is not yet placed is charged for the good places that it has missed.
"""

cimport cython

from bnb.kernels.runtime.base cimport NEVER, lowest_bit
from bnb.kernels.runtime.bitset cimport contains
from bnb.kernels.search.tree cimport emit

import numpy as np

from bnb.kernels.runtime.sets import as_sets


cdef enum:
    STEPS = 1024  # into which whole ranks divide the margin


@cython.final
cdef class Guide:
    """`labels` has the cells of `rows`, less any trend that the tree adds back.

    `charges` and `is_open` are by stage and job. A job has no charge before it is open. A child is
    dropped if it ranks more than `margin` behind its best sibling.
    """

    def __init__(self, prices, rows, labels, charges, is_open, double margin):
        sizes = rows.high - rows.low + 1
        self.price, self.label = prices, labels.astype(np.float32)
        self.low, self.high = rows.low, rows.high
        self.first_cell = (sizes.cumsum() - sizes).astype(np.int32)
        self.charge, self.is_open = charges.astype(np.float32), as_sets(is_open)
        self.words, self.margin, self.scale = self.is_open.shape[1], margin, STEPS / margin

    cdef int list_options(self, const uint64_t* placed, int stage, Option* options,
                          double* charges) noexcept nogil:
        """The open jobs that are left, or else any. Each ranks as its price, less its charge."""
        cdef int word, job, count = 0
        stage = min(stage, self.charge.shape[0] - 1)
        cdef const float* charge = &self.charge[stage, 0]
        cdef uint64_t left
        cdef double total = 0
        for word in range(self.words):
            left = self.is_open[stage, word] & ~placed[word]
            while left:
                job, left = 64 * word + lowest_bit(left), left & (left - 1)
                options[count] = Option(self.price[job] - charge[job], job)
                total, count = total + charge[job], count + 1
        for job in range(0 if count else self.price.shape[0]):
            if not contains(placed, job):
                options[count] = Option(self.price[job], job)
                count += 1
        charges[0] = total
        return count

    cdef void emit_best(self, const Option* options, int count, int machine, bint is_last,
                        Walk* walk) noexcept nogil:
        """Ranks stand in for bounds. A leaf has its cost, which no rank may cut."""
        cdef double best = options[0].rank, most = NEVER // 4
        cdef int64_t rank
        cdef int index
        for index in range(1, count):
            best = min(best, options[index].rank)
        for index in range(count):
            if options[index].rank <= best + self.margin:
                rank = <int64_t>min(max(options[index].rank * self.scale, -most), most)
                emit(walk, options[index].job, machine, 0 if is_last else NEVER // 2 + rank)
