"""Parallel machines and their constraints, as the kernels take them."""

from typing import NamedTuple

from bnb.kernels.arrays import Indices, Mask, Values


class ShopData(NamedTuple):
    """Times are on the solver's scale, where a machine may be available before 0."""

    release: Values
    processing: Values
    delivery: Values | None  # with it, the cost is the last delivery
    costs: Values | None  # and otherwise a sum over these rows of (weight, due)
    setup: Values | None
    initial_setup: Values
    deadline: Values  # INFINITE for none
    order: Indices  # each job after its predecessors
    pairs: Indices  # (before, after), and among them those that are frozen in a row
    available: Values
    frozen: list[Indices]
    eligible: Mask  # by machine and job
    breaks: list[Values]  # for each machine, rows of (start, end) that are in order
    machine_class: Indices
    by_start: bool = False  # trees place jobs in order of start, and not as machines come free
