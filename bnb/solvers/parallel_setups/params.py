"""The rules and tuning for parallel setups.

A duration is a job's mean time with its setup. As a cost, it is that times a typical weight.
"""

import math
from dataclasses import dataclass
from enum import Enum

from bnb.solvers.rules import Dominance


class Rule(Enum):
    ROOT_BOUND = "the bounds that need no prices"
    QUEUE = "shortest first from when the machines are free, at the nodes of a list"
    TRANSPORT = "the worth of machine time, with weights or due dates"
    NETWORK = "the grid, and the networks built from it"
    TIMELINE = "the grid with one label a tick, where there are no setups"
    PLACES = "the network by place, where releases hardly bind"
    NG_PATHS = "ng-paths on the grid's network, where setups decide"
    BEAM = "the beams on a network"
    JOB_TABLE = "holding one job at a time to exactly once, on constrained grids"
    ARC_SWAP = Dominance("an arc, if its two jobs are better swapped whatever surrounds them")
    FAMILY_ORDER = Dominance("a job, right after a sibling that it should precede; twins by number")
    EMMONS = Dominance("on one machine with no setups or releases: a job, before a predecessor")
    FS_ACTIVE = Dominance("Theorem 2")
    SWAP = Dominance("Corollary 1")


@dataclass(frozen=True)
class Params:
    # The paper's lists.
    few_jobs: int = 10  # they are then swept in less time than annealing would take
    list_beam: int = 3  # the width of a first sweep, for a schedule
    most_queued: int = 100  # jobs: with more, the queue's bound adds little to the preemptive one
    list_work_per_cell: int = 8  # of the grid: what a sweep, at jobs**3 for each place, may cost
    least_list_width: int = 2  # a job: a narrower sweep of them proves nothing
    most_rule_work: int = 10**9  # beyond, annealing uses the time better than a priority rule
    most_first_rule_work: int = 10**7  # under constraints, where it runs whatever the limits

    # Weights and due dates. Each pair of settings gives a plan, and the first pair the first plan.
    lookaheads: tuple[float, ...] = 2, 0.01, 0.5, 6, 20  # mean lengths
    setup_scales: tuple[float, ...] = 0.3, 0.03, 0.1, 1  # typical setups
    fewest_transported: int = 50  # jobs: with fewer, the grid is priced as soon from a guess

    # Annealing. More moves give a better cutoff, and so smaller networks.
    first_moves: int = 10  # of a chain, for each pair of jobs
    most_first_moves: int = 2_000_000  # so that the bound soon has its turn
    constrained_divisor: int = 3  # of those, as a move under constraints takes far longer
    hot_divisor: int = 2  # the mean wait, over the first temperature
    cold_divisor: int = 15  # a duration, over the last
    weighted_divisors: tuple[int, int] = 8, 150  # the same with weights, both of a duration
    deciding_setup: float = 0.5  # durations: with a longer median setup, far jobs are worth trying

    # Presolve. Each part has the overhead of a run.
    idle_gap: float = 4  # durations: the networks span a shorter one with ease
    most_part_work: int = 10**8  # parts times jobs, as each part's schedule is joined to all others
    long_job: float = 4  # times the span of all shorter jobs

    # The grid. Finer ticks give a better bound, and dearer steps.
    most_items: int = 1200  # its rows: the r-algorithm is quadratic in them
    most_cells: int = 12_000_000  # items times ticks
    cells_per_triple: int = 300  # of jobs: a small instance is searched sooner than priced finely
    bytes_per_cell: int = 128  # its labels, and the network builder's beside them
    rounding_loss: float = 1  # durations that the bound may lose: the search makes it up
    fewest_ticks: int = 8  # in a duration: with fewer, the preemptive bound is the better
    rough_ticks: int = 64  # in a duration: enough to find rough prices
    rough_class_cells: int = 250_000  # of all the rough grids under constraints, if that is coarser
    rough_saving: int = 3  # how much coarser a rough grid must be, to be worth pricing first

    # The smoothed dual. A wider band is dearer, and less likely to miss a cheap path.
    fewest_smoothed: int = 50  # jobs: with fewer, the grid is priced as soon from a guess
    few_for_smoothing: int = 90  # jobs: up to here it pays only on a grid that is crowded
    crowded_wait: float = 2  # durations, of the mean job
    most_smoothed: int = 4000  # jobs: its tables are quadratic
    most_proved: int = 300  # jobs: beyond, a step on the grid gains less than a wider beam,
    provable_gap: float = 15  # unless the gap is within so many durations
    moves_before_smoothing: int = 100_000  # of the annealing
    smoothed_ticks: int = 64  # in a duration, at least, unless that takes more than
    most_smoothed_cells: int = 10**8  # jobs times ticks
    first_temperature: float = 0.35  # durations: about the error in the fluid's prices
    first_entropy: float = 3  # temperatures, which a choice of successors takes off a job's cost
    open_slack: tuple[float, float] = 4, 1.5  # temperatures and durations, for a job's window
    least_use: float = 1e-3  # of a job's likeliest stage: one with less may leave its window
    awaited_jobs: int = 16  # beyond one a machine: the next to open, which are worth any wait
    guide_lead: int = 2  # stages, as a setup may lie between a free machine and a start
    warm_step: float = 0.2  # durations: the grid's first step from its prices

    # First prices, read off a schedule.
    decay: float = 10  # how fast idle time absorbs a delay, per duration on every machine
    caution: float = 0.85  # paths repeat a job that is priced too high, so err low
    samples: int = 800  # times at which a machine's worth is taken
    short_setups: int = 8  # a good schedule uses about the shortest one in so many

    # The grid's prices. The search grows exponentially with the gap that they leave.
    first_step: float = 0.7  # of the mean wait
    refined_step: float = 0.5  # of a duration, on moving from the rough grid to the fine one
    stride: int = 20  # steps between looks at the progress, and before the first pause to anneal
    jobs_per_stride_step: int = 4  # with many jobs, the looks are further apart
    cells_per_move: int = 600  # of a timeline, for each move of the annealing, which gets a fifth
    grid_cell_work: int = 30  # such cells, for one of a grid with setups: it then gets a third
    most_steps: int = 6  # for each job and step of a stride
    easy_gap: float = 1.2  # durations, for each `easy_jobs`: searching then beats pricing on
    easy_jobs: int = 60
    stall: float = 0.1  # durations: a stride that gains no more is the last,
    far_gap: float = 4  # unless the gap is so many times the easy one:
    far_patience: int = 3  # then it takes so many in a row

    # Grids under constraints. They cannot be filtered, so only the hard instances are priced fully.
    most_pairs: int = 300  # precedences that get a price: the r-algorithm is quadratic in them
    pair_unit: float = 2.0  # durations over which it accrues, so that it moves like a job's
    first_widths: tuple[int, ...] = 128, 1024  # of the beams before the prices are refined
    last_widths: tuple[int, ...] = 4096, 16384  # and after
    most_split_pairs: int = 50  # with more, each keeps its one price
    split_offsets: tuple[int, ...] = -6, -4, -3, -2, -1, 0, 1, 2, 3, 4, 6  # durations
    split_step: float = 2  # durations
    split_dilation: float = 6  # of the r-algorithm, which has many more prices to learn
    refining_steps: int = 100  # between looks at the progress
    refined_gap: float = 2  # durations: searching then beats pricing on
    refining_stall: float = 0.02  # of the gap: a smaller gain ends it

    # Networks and their beams. A wider beam is dearer, and likelier to find or prove the optimum.
    most_arcs: int = 20_000_000
    bytes_per_arc: int = 60  # with its share of the nodes' tables
    last_growth: int = 4  # of the slack, if that reaches the incumbent; otherwise it doubles
    narrow_beam: int = 128
    wide_beam: int = 30_000  # beyond, the proof itself is about as quick
    width_growth: int = 4
    arcs_per_state: int = 700  # and machine: priced in the time that a beam expands one state
    first_beam_passes: int = 4  # over the network's arcs: what a level of the first beam may cost
    moves_per_state: int = 3  # of the annealing between beams, which miss more with weights
    beam_gap: float = 5  # durations: with a larger gap, beams do more for both sides than prices
    repricing_stall: float = 0.03  # of the gap: a repricing that gains less is the last
    repricings: int = 6  # of a network, after which its prices have settled

    # The network by place.
    most_for_places: int = 300  # jobs: its arcs are cubic in them
    most_ignored_wait: float = 2  # durations, of all jobs together: its bound loses a multiple

    # The ng-paths. Larger neighbourhoods give a better bound, and more labels.
    ng_gap: float = 3  # durations: a smaller gap from the grid is closed sooner without them
    first_neighbours: int = 3
    most_neighbours: int = 16
    added_per_job: int = 2  # in a round, on average
    ng_step: float = 0.3  # of the gap, over the root of the number of jobs
    ng_stall: float = 0.05  # of the gap: a smaller gain in a step for each job ends a round
    growth_stall: float = 0.04  # of the gap: a smaller gain ends the growth
    growth_memory: int = 2  # rounds over which that gain is taken
    core_arcs_per_pair: int = 30  # of jobs: a larger network is priced on so many of its arcs
    core_gain: float = 0.3  # of the gap: prices from further up a core do not carry over
    borrowed_shares: tuple[float, ...] = 1, 0.7, 0.4, 0.15, 0  # of the way to the core's prices
    work_per_state: int = 1000  # arcs priced for each that beams expand: they get about a quarter
    work_per_move: int = 200  # and for each move of the annealing, which gets a tenth
    arcs_per_place: int = 1000  # in a beam: the largest network that is built for it
    arcs_built_per_state: int = 30  # in the same time
    slack_growth: float = 1.5  # from one such network to the next

    def room_for_arcs(self, memory: int) -> int:
        return min(memory // self.bytes_per_arc, self.most_arcs)

    def step_after(self, gap: float, n_jobs: int) -> float:
        """The first step of prices for ng-paths, from prices that have left this gap."""
        return max(self.ng_step * gap / math.sqrt(n_jobs), 0.5)
