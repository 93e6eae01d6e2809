"""The rules and tuning for unit delays. A unit of work is one arc in one fractional step."""

from dataclasses import dataclass
from enum import Enum

from bnb.solvers.rules import Dominance


class Rule(Enum):
    FRACTIONAL = "the fractional program"
    SIMPLEX = "solving that outright, for a few distinct delays"
    LB1 = "the paper's LB1"
    LB2 = "the paper's LB2"
    VAL3 = "the paper's val3"
    LB4 = "the paper's LB4"
    VAL4 = "the paper's val4"
    TWINS = Dominance("Observation 2.1")
    SAME_SLOT = Dominance("Lemma 2.16")
    WAITING = Dominance("Lemma 2.18")


@dataclass(frozen=True)
class Params:
    first_work: int = 1000  # a job, in the first round: enough for chains on most instances
    swap_work: int = 8  # for each swap
    child_work: int = 1000  # an open node costs more in memory than in time
    restart_divisor: int = 8  # of a turn, for fresh chains: they succeed soon or never
    bisection_divisor: int = 2  # of a turn, for swaps at a looser target

    # The fractional program. More arcs or steps refute more, at a greater cost.
    most_root_arcs: int = 1_000_000
    most_node_arcs: int = 20_000
    bytes_per_arc: int = 100  # with room to spare
    fewest_root_steps: int = 16  # fewer refute nothing
    node_steps: int = 128

    # The same by the simplex method, which takes about a second at 2,000 jobs with three delays.
    simplex_work: int = 4_000_000  # of a turn: most instances are done sooner
    most_simplex_arcs: int = 12_000
    most_pivots: int = 40_000
    first_fall: float = 2  # of the overflow with each later target, until that has been measured
    mending_swaps: int = 3000  # a job

    # Under a prune hook.
    restricted_work: int = 4  # times the first round's, as no other round follows
    most_draws: int = 50  # of optimal schedules to show to the hook
    draw_swaps: int = 8  # times the work of a draw's chains
    trial_nodes: int = 4  # a job, for one dive to the bottom before any repair
    most_trial_children: int = 250_000  # that this dive may leave open
