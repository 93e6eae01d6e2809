"""The parts of a solver that tests switch off, to expose the rest."""

from enum import Enum


class Dominance(str):
    """Describes a rule that keeps some best schedule, but not all. A prune hook turns it off."""


class Common(Enum):
    """Each solver has an enum `Rule` of its own beside these."""

    HEURISTIC = "every source of schedules but the exact search"
    SHORTCUT = "the quicker route that an easy instance takes, past the main stages"
    FREE_RUN = "under a prune hook, the run without it that comes first"
    PRESOLVE = "solving easier parts in place of the instance"
    SMOOTHING = "the smoothed dual, and its beams"
    SWEEP = "proofs level by level, in place of dives"
    FIXING = "cost fixing of a network that is already built"
    PAIR_PRICES = "prices for the declared precedences"
    WINDOWS = "energetic reasoning, and edge finding"
    SYMMETRY = Dominance("a constrained machine's turn, if its twin has just had one")
    MEMORY = Dominance("a state, if another with the same jobs is no worse")
