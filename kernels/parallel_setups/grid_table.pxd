cimport cython
from libc.stdint cimport int64_t, uint16_t

from bnb.kernels.parallel_setups.class_grids cimport ClassGrids


@cython.final
cdef class GridTable:
    cdef ClassGrids grids
    cdef int width, shift, n_items
    cdef size_t n_cells  # of one grid
    cdef object storage
    cdef uint16_t* rows
    cdef uint16_t* closing  # the row of a path that ends

    cdef void fill(self, int index) noexcept nogil


cdef inline uint16_t* cell_row(GridTable table, int index, int item, int time) noexcept nogil:
    """The row behind a backward label of the grid of one class."""
    return table.rows + 2 * table.width * (index * table.n_cells + <size_t>time * table.n_items
                                           + item)
