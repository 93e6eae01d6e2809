"""The tuning of the smoothed dual. Prices move in units of the temperature."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Params:
    # Cooling. A lower temperature gives a better bound, and needs closer prices to start from.
    cooling: float = 0.5  # from one temperature to the next
    useful: float = 0.4  # typical times: from here down, a bound and a beam are worth their time
    coldest: float = 0.05  # typical times: below, the sampled arcs' noise outweighs the gain
    settled_move: float = 3  # of a job's price in a round, on average: the band then still fits
    settled_slope: float = 0.1  # a job's mean excess of uses
    most_rounds: int = 5  # at one temperature

    # A round: a band is laid out, and climbed.
    arcs: int = 16  # of a block
    most_arcs: int = 64  # in a long run
    steps: int = 14
    flat_slope: float = 0.003  # a job's mean excess of uses, at which a round ends early
    reach: float = 500  # how far a price goes for one use too many, as the band holds only nearby
    longest_step: float = 3  # of any one price
    overshoot: float = 0.7  # of the slope along a step: if it turns further, the step is cut back
    most_cutbacks: int = 3
    memory: int = 30  # steps, of L-BFGS
    knots: int = 30  # of the slow changes along the schedule, for which it is preconditioned
    stages_per_knot: int = 4
    damping: float = 0.01  # the least curvature that it assumes for those

    # Beams.
    first_width: int = 100
    width_growth: int = 4
    poor_gap: float = 0.3  # typical times, a job: with a larger gap, annealing may do better
    moves_per_state: int = 15  # of that, in the time of a beam
    charge: float = 1.5  # times the odds against a job: the band does not know what is placed
    least_odds: float = 1e-5  # of a job's uses, before and after which the band says nothing
    overdue: float = 4  # temperatures, for each stage past that
    margin: tuple[float, float] = 4, 1  # behind the best sibling: temperatures and typical times
