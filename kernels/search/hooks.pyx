"""Calls a user's `prune` or `bound`, in Python or compiled, from inside a dive."""

cimport cython
from cpython.ref cimport Py_INCREF
from cpython.tuple cimport PyTuple_New, PyTuple_SET_ITEM
from libc.stdint cimport int32_t

from bnb.kernels.runtime.base cimport NEVER, ceil_div, clock, fine_clock

import math
import numbers

import numpy as np

from bnb.kernels.runtime.answers import check_answer, is_cut
from bnb.kernels.runtime.callbacks import INT64, unwrap

ctypedef int64_t (*WideCallback)(const Step*, int64_t, int64_t, void*) noexcept nogil
ctypedef int (*NarrowCallback)(const Step*, int64_t, int64_t, void*) noexcept nogil

SIGNATURE = rf"(int|{INT64}) \({INT64} \*, {INT64}, {INT64}, void \*\)"

cdef enum:
    SAMPLE = 16  # after so many calls, one in so many is timed: that is dear beside a hook in C


@cython.final
@cython.no_gc
@cython.freelist(8)
cdef class Node:
    """A partial schedule, as hooks see it. Read-only, and valid for as long as you keep it."""

    cdef bytes moves
    cdef object encoding
    cdef tuple known_jobs, known_operations
    cdef readonly int depth
    cdef readonly int64_t bound

    def __init__(self, bytes moves not None, int64_t bound, encoding):
        self.moves, self.bound, self.encoding = moves, bound, encoding
        self.depth = len(moves) // sizeof(Move)

    def __reduce__(self):
        return Node, (self.moves[:self.depth * sizeof(Move)], self.bound, self.encoding)

    def __repr__(self):
        return f"Node(jobs={self.jobs}, bound={self.bound})"

    @property
    def jobs(self):
        """The jobs placed so far, in order."""
        cdef const Move* path = <const Move*><const char*>self.moves
        cdef int index
        cdef object job
        if self.known_jobs is None:
            jobs = PyTuple_New(self.depth)
            for index in range(self.depth):
                job = path[index].job
                Py_INCREF(job)  # the tuple steals it
                PyTuple_SET_ITEM(jobs, index, job)
            self.known_jobs = jobs
        return self.known_jobs

    @property
    def operations(self):
        """Their operations, each with its job, machine, start and end."""
        if self.known_operations is None:
            plan = np.frombuffer(self.moves, np.int32, 2 * self.depth).reshape(-1, 2)
            self.known_operations = self.encoding.schedule(plan)
        return self.known_operations


@cython.final
cdef class Hook:
    """`function` is a Python callable, or a scipy.LowLevelCallable: a tuple led by a capsule.

    It deals in the user's costs and times, and the search in those of `encoding.scale`.
    """

    def __init__(self, function, bint is_bound, encoding, Control control not None):
        self.function, self.is_bound = function, is_bound
        self.encoding, self.control = encoding, control
        self.divisor, self.origin = encoding.scale.divisor, encoding.scale.origin
        self.offset, self.cost_step = encoding.scale.offset, encoding.scale.cost_step
        if callable(function):
            return
        callback, user_data, self.returns_int = unwrap(
            function, f"a compiled {'bound' if is_bound else 'prune'} hook", SIGNATURE,
            "int64_t (int64_t *, int64_t, int64_t, void *)"
        )
        self.callback, self.user_data = <void*><size_t>callback, <void*><size_t>user_data

    def copy(self):
        """For another thread."""
        return Hook(self.function, self.is_bound, self.encoding, self.control)

    def take_tally(self):
        """Its calls, refusals and seconds since this was last asked, as a run counts them."""
        name = "bound" if self.is_bound else "prune"
        tally = {(name, "calls"): self.calls, (name, "cuts"): self.refusals,
                 (name, "seconds"): self.seconds}
        self.calls = self.refusals = self.seconds = 0
        return tally

    @property
    def compiled(self):
        return self.callback != NULL

    def refusal(self, const int32_t[:, ::1] plan, const int64_t[:, ::1] steps, int known,
                int64_t bound, int64_t cost, double patience):
        """The depth of a plan's first refused prefix beyond `known`, or None.

        Raises Halt if the hook fails, or if the run is over and `patience` seconds have passed.
        """
        cdef int depth, length = plan.shape[0]
        cdef const Move* path = <const Move*>&plan[0, 0] if length else NULL
        cdef const Step* rows = <const Step*>&steps[0, 0] if length and steps is not None else NULL
        cdef double until = clock() + patience
        self.whole_path = bytes(plan)
        try:
            for depth in range(known + 1 if length else 0, length + 1):
                if self.ask_outside_a_dive(path, rows, depth, bound if depth < length else cost,
                                           until):
                    return depth
        finally:
            self.whole_path = None

    def upholds(self, const int64_t[:, ::1] transcript, double patience):
        """Whether it still cuts all that a hook of its kind cut in a transcript. Halts as above."""
        cdef int longest = np.asarray(transcript)[:, 0].max(initial=1)
        cdef int32_t[:, ::1] path = np.zeros((longest, 2), np.int32)
        cdef int64_t[:, ::1] steps = np.zeros((longest, 3), np.int64)
        cdef const Question* row
        cdef double until = clock() + patience
        cdef int64_t index, answer
        for index in range(transcript.shape[0]):
            row = <const Question*>&transcript[index, 0]
            if row.depth < 1:
                return False
            (<Move*>&path[0, 0])[row.depth - 1] = Move(row.step.job, row.step.machine)
            (<Step*>&steps[0, 0])[row.depth - 1] = row.step
            if row.answer > 0 if self.is_bound else row.answer == REFUSED:
                answer = self.ask_outside_a_dive(<Move*>&path[0, 0], <Step*>&steps[0, 0], row.depth,
                                                 row.bound, until)
                if answer < row.answer if self.is_bound else not answer:
                    return False
        return True

    cdef int64_t ask_outside_a_dive(self, const Move* path, const Step* steps, int depth,
                                    int64_t bound, double patient_until) except? -1:
        cdef int64_t answer
        if self.callback == NULL:
            answer = self.ask(path, steps, depth, bound)
        else:
            with nogil:
                answer = self.ask(path, steps, depth, bound)
        if self.control.error is not None or clock() >= patient_until:
            self.control.check()
        return answer

    cdef int64_t ask(
        self, const Move* path, const Step* steps, int depth, int64_t bound
    ) noexcept nogil:
        """The hook's answer, which means nothing if the run has halted since."""
        cdef int weight = 1 if self.calls < SAMPLE else SAMPLE * (self.calls % SAMPLE == 0)
        cdef double begun = fine_clock() if weight else 0
        cdef int64_t answer = self.call(path, steps, depth, bound)
        if weight:
            self.seconds += weight * (fine_clock() - begun)
        self.calls += 1
        self.refusals += answer != 0 and not self.is_bound
        return answer

    cdef inline int64_t call(self, const Move* path, const Step* steps, int depth,
                             int64_t bound) noexcept nogil:
        cdef int64_t answer
        bound = self.offset + self.cost_step * min(bound, NEVER // self.cost_step)
        if self.callback == NULL:
            with gil:
                answer = self.ask_python(path, depth, bound)
        elif self.returns_int:
            answer = (<NarrowCallback>self.callback)(steps, depth, bound, self.user_data)
        else:
            answer = (<WideCallback>self.callback)(steps, depth, bound, self.user_data)
        if not self.is_bound or answer >= NEVER:
            return answer
        return ceil_div(max(answer, self.offset) - self.offset, self.cost_step)

    cdef int64_t ask_python(self, const Move* path, int depth, int64_t bound) noexcept:
        cdef Node node
        try:
            node = Node.__new__(Node)
            node.moves = self.whole_path
            if node.moves is None:
                node.moves = (<const char*>path)[:depth * sizeof(Move)] if depth else b""
            node.depth, node.bound, node.encoding = depth, bound, self.encoding
            answer = self.control.call(self.function, node)
            if not self.is_bound:
                return answer is True or not (answer is False or answer is None) and is_cut(answer)
            if type(answer) is not int:
                check_answer("bound", answer)
                if not isinstance(answer, numbers.Real) or answer != answer:
                    raise TypeError(f"the bound hook must return a number, not {answer!r}")
                if isinstance(answer, np.generic):  # or it would be rounded through a float
                    answer = answer.item()
            return math.ceil(max(min(answer, <object>NEVER), 0))  # costs are whole
        except BaseException as error:
            self.control.fail(error)
            return 0
