"""The rules and tuning for heads and tails. A unit of work is a nanosecond or two."""

from dataclasses import dataclass
from enum import Enum

from bnb.solvers.rules import Dominance


class Rule(Enum):
    BOUNDS = "the quick bounds that open a solve"
    WEIGHTS = "the path bound"
    SHAVING = "cutting off the ends of constrained windows"
    CARLIER = Dominance("branching on blocks, for one machine")
    COVER = Dominance("branching on whole machines")
    PACKING = Dominance("filling one machine at a time, without heads or tails")
    IDLE_TIME = Dominance("a job, if another fits before it")
    EQUAL_LENGTH = Dominance("a job, if a more urgent one of its length is ready")


@dataclass(frozen=True)
class Params:
    first_work: int = 100_000  # in the first round: less is lost in Python's overhead
    first_work_per_job: int = 500  # on top, so that a turn gets past its setting up
    opening_work: int = 2 * 10**7  # for JPPB, which is quadratic in full
    sizes_refined: int = 3  # subsets of the longest jobs that get their own heads and tails
    few_jobs: int = 12  # they are then swept in less time than the quick bounds take
    few_widths: tuple[int, ...] = 8, 500  # of a beam for a schedule, and of one for the proof

    # Local search.
    failures: int = 2  # targets missed in a turn, before it ends
    retreat: int = 4  # a miss divides the step below the incumbent by this, and a hit doubles it
    annealing_after_repacking: int = 4  # divides its work, as repacking mostly does better
    temperatures: tuple[float, ...] = 0.6, 1.0, 1.6  # no one factor suits all instances
    lateness_per_length: int = 50  # the mean length over the most lateness that is thought small
    coldness: int = 3  # cold searches do best: most of the way is made by moves that change nothing
    subset_sizes: tuple[int, int] = 14, 36  # the fewest and most jobs in a subset sum
    spare_bits: int = 6  # more jobs in it than an exact fit needs on average

    # Rounding the path bound's program.
    rounding_jobs: int = 6  # a machine: with more, paths repeat jobs too often to be rounded
    rounding_work: int = 10**6  # a machine: about what one attempt takes
    rounding_share: int = 6  # times a turn's work
    rounding_overdraft: int = 3  # times that, in one attempt: one that is cut short is wasted
    polish: int = 4  # divides an attempt's work, to give that of the local search after it
    program_work: int = 200_000  # what Python takes to set one up
    noise: float = 0.15  # in the choice of path, so that no two attempts are alike
    jobs_to_cover: int = 75  # that are left: with more, an exact cover seldom ends soon
    cover_effort: tuple[int, int] = 10_000, 20_000  # its most loads and nodes: some tens of ms
    cover_listing_work: int = 3000  # for each of those loads
    cover_node_work: int = 1000

    # The path bound. Finer ticks and more jobs give a better bound, and dearer steps.
    most_kinds: int = 500  # of jobs: the simplex basis is dense
    most_arcs: int = 2**22  # kinds times ticks
    most_ticks: int = 2**18
    short: int = 4  # a job is short if the longest is this many times as long

    # Branching. Each tree's share of a turn follows how often it is the one to end the proof.
    blocks_share: float = 2
    machines_share: float = 1.5
    from_below_share: float = 8
    jobs_share: float = 0.5
    block_work: int = 50  # a job, at each node of Carlier's tree
    node_work: int = 100  # at any node of the others
    job_work: int = 4  # a job, at each node that places one
    crowding: int = 8  # jobs for each further unit: a large tree's open nodes cost more than time
    loads_per_work: int = 100  # scanned, at each node that fills a machine
    few_for_cover: int = 64  # jobs: with more, only the best weights leave few enough loads
    load_growth: float = 1.5  # from one target to the next: if they grow less, targets are skipped
    nodes_between_looks: int = 20_000  # at whether a target is done
    most_loads: int = 200_000
    listing_work: int = 500  # for each load
    bytes_per_load: int = 200  # with the copies made in sorting them

    # Under constraints: annealing.
    move_work: int = 2  # a job, in each move
    cooling_moves: int = 1000  # for each pair of jobs: several coolings then beat a longer one
    hot: float = 0.15  # typical times of lateness
    cooling: int = 20  # the first temperature over the last

    # Under constraints: rounding.
    shift_rounding_share: int = 2  # times a turn's work
    shift_noise: float = 0.3  # in the choice of path, so that no two attempts are alike
    shift_tries: int = 4  # paths tried in one step, before the attempt is given up
    polish_moves: int = 2  # for each pair of jobs, to mend what the program does not know

    # Under constraints: targets and the search.
    test_work: int = 500_000  # what Python takes to test some windows
    test_job_work: int = 2000  # a job, on top
    energy_work: int = 10**7  # the most for energetic reasoning in one test
    energy_passes: int = 4  # its usual work, over the cube of the jobs
    most_rows: int = 700  # jobs and shifts to weigh: the simplex basis is dense
    shift_work: int = 30_000  # what Python takes to lay out each
    shift_pivot_work: int = 2  # times what the program counts
    most_parts: int = 32  # of a window, one of which shaving tries to cut off
    turn_work: int = 60  # a job, at each node
