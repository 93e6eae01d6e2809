from libc.stdint cimport int32_t, int64_t, uint64_t

from bnb.kernels.machines.shop cimport ConstrainedShop
from bnb.kernels.machines.windows cimport Windows
from bnb.kernels.search.tree cimport FIRST_RULE, Tree, Walk


cdef enum:
    BY_WINDOWS = FIRST_RULE
    BY_LOAD, BY_SYMMETRY, FIRST_OWN_RULE


cdef struct Machine:
    int64_t free    # NEVER once its menu is empty
    int32_t last    # its last job, or NONE
    int32_t ranked  # the machine that has this place in the order in which states are compared


cdef struct Totals:
    int64_t cost
    int64_t now          # when the first machine is free
    int64_t weight_left  # of the jobs to go


cdef struct State:  # pointers into a state's bytes
    uint64_t* placed    # the key, with a hash of the machines' last jobs
    Totals* totals      # the label, with the next three
    Machine* machines
    uint64_t* menus     # a set of jobs for each machine
    int64_t* released   # for the jobs that have a slot: when their placed predecessors end
    uint64_t* blocked   # the jobs with an unplaced predecessor
    int64_t* last_end


cdef struct Outlook:  # what holds in every completion of a state
    int64_t* head   # by job: its earliest start
    int64_t* end    # and its earliest end
    int64_t* busy   # by machine: the earliest start of any job on it that is not frozen
    int32_t* turns  # the open machines, the first free first
    int n_open
    char* scratch   # a subclass's own


cdef class TurnTree(Tree):
    cdef ConstrainedShop shop
    cdef Windows windows
    cdef bint symmetry
    cdef const uint64_t[::1] skipped  # jobs that count as placed from the start
    cdef const uint64_t[::1] dated    # jobs with a deadline
    cdef const int32_t[::1] slot, family, by_deadline
    cdef int n_slots
    cdef int64_t last_break

    cdef void lay_out(self, Windows windows, bint symmetry, size_t scratch_size, tuple rules,
                      wanted=*)
    cdef void strike_earlier(self, State node, int machine, int64_t time) noexcept nogil
    cdef void rank(self, State node) noexcept nogil
    cdef bint look_ahead(self, State node, Outlook* outlook) noexcept nogil
    cdef bint has_room(self, State node, const Outlook* outlook) noexcept nogil
    cdef bint is_twin(self, State node, int one, int other) noexcept nogil
    cdef int64_t end_next(self, State node, int machine, int job) noexcept nogil
    cdef bint keeps_up(self, State ours, State theirs, int64_t delay) noexcept nogil

    cdef int64_t bound(self, State node, Outlook* outlook, Walk* walk) noexcept nogil
    cdef void give_turn(self, State node, Outlook* outlook, int turn, int64_t bound,
                        Walk* walk) noexcept nogil
    cdef bint may_pass(self, State node, Outlook* outlook, int turn, Walk* walk) noexcept nogil


cdef inline State view(TurnTree tree, const void* state) noexcept nogil:
    cdef Totals* totals = <Totals*>(<char*>state + tree.key_size)
    cdef Machine* machines = <Machine*>(totals + 1)
    cdef uint64_t* menus = <uint64_t*>(machines + tree.shop.n_machines)
    cdef uint64_t* blocked = <uint64_t*>(<char*>totals + tree.label_size)
    return State(<uint64_t*>state, totals, machines, menus, <int64_t*>blocked - tree.n_slots,
                 blocked, <int64_t*>blocked + tree.shop.words)


cdef inline uint64_t* menu_of(TurnTree tree, State node, int machine) noexcept nogil:
    return node.menus + machine * tree.shop.words
