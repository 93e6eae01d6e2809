"""The flowshop solver's rules and tuning. A typical time is that of the median job."""

from dataclasses import dataclass
from enum import Enum
from fractions import Fraction

from bnb.solvers.rules import Dominance


class Rule(Enum):
    BLEND = "the first bound, and a second one for each node under a prune hook"
    PRICES = "the search for better prices than the first"
    EXACT_LAGS = "lags as fine as is affordable, and not a tick coarser"
    EXTENDED_NETWORK = "G2"
    CLOCK = "G1 laid out by machine 0's clock, for deadlines"
    PER_JOB_BOUNDS = "holding one job at a time to exactly once"
    PRECEDENCE = Dominance("Proposition 1")
    RIVAL = Dominance("Propositions 2 and 3")
    PAIRS = Dominance("Proposition 4, on G2's arcs")
    TRIPLES = Dominance("Proposition 5, on G2's paths")
    SPLITTING = Dominance("the same, on its cheapest paths, by copies of their nodes")
    WINDOW = Dominance("Proposition 5, on a prefix's last jobs")
    ENDINGS = Dominance("the dearer of two endings, whose search lifts G2's labels")
    REDUCTIONS = Dominance("trimming G1 by the jobs on a node's paths")


@dataclass(frozen=True)
class Params:
    # Numbers of jobs.
    small: int = 12  # up to here, LR2 proves sooner than a network is built
    medium: int = 49  # up to here, half-converged prices or LR2 alone are often enough
    large: int = 150  # beyond, a better incumbent saves more than its annealing costs
    most_for_networks: int = 400  # beyond, pricing G1 outlasts any sensible limit
    most_for_relations: int = 5000  # their tables are quadratic

    # Presolve.
    constant_share: float = 0.5  # of a typical time: a smaller constant does no harm
    long_job: int = 4  # times the longest other job: enough to keep it last

    # The sweep from the end, for times of very different sizes.
    suffix_spread: int = 50  # the ninth decile of the lengths over the first, from which it pays
    suffix_length: int = 1500  # that ninth decile, below which the networks are quicker
    suffix_widths: tuple[int, ...] = 30, 120, 500, 2000, 8000

    # Annealing. More moves give a better cutoff, and so smaller networks.
    small_moves: int = 5  # for each pair of jobs; other instances get one for each triple
    published_moves: int = 20  # for each triple, in place of the paper's dynasearch
    most_first_moves: int = 2 * 10**6  # so that the bound soon has its turn
    most_moves: int = 3 * 10**7  # about a second
    deadline_divisor: int = 4  # of the moves, as each must then count the lateness too
    hot_moves: int = 4000  # a job: a shorter cooling has no time to undo a hot start
    cooling: int = 25  # the first temperature over the last
    reach: int = 16  # places that a job may move: further moves are seldom accepted

    # The smoothed dual. A wider band is dearer, and less likely to miss a cheap path.
    fewest_smoothed: tuple[int, int] = 60, 50  # jobs, with coarse times and with fine ones
    most_smoothed: int = 4000  # jobs: its tables are quadratic
    first_temperature: float = 0.006  # typical times, a job: about the error in the blend's prices
    positional_gap: float = 1.5  # typical times, a job: a larger gap from the blend needs an LP
    positional_temperature: float = 0.002  # the first from its prices, likewise a job
    band_ticks: tuple[int, int] = 50, 6  # in a typical time: the finest, and the coarsest
    ticks_per_temperature: int = 30  # on a coarser clock the first positions never settle
    open_slack: tuple[float, float] = 8, 2  # temperatures and typical times, for a job's positions
    least_use: float = 1e-3  # of a job at a position, which keeps that open
    band_reach: float = 1.5  # to either side, in the longest of a position's jobs
    most_band_reach: int = 1000  # ticks
    lag_smoothing: int = 5  # positions to either side, for the band's middle
    worth_smoothing: int = 3  # and for the worth of lag
    bound_ticks: int = 100  # in a typical time, for its bound
    most_bound_cells: int = 20_000  # of a position, likewise
    guided_width: int = 2000  # of its widest beam, where G1 is priced next
    warm_step: float = 0.05  # typical times: G1's first step from its prices

    # The search without networks.
    window: int = 3  # last jobs tested: beside a sweep's dominance, few are quicker
    published_window: int = 5
    share_step: int = 4  # to the two other blends tried at each node, in twentieths
    round_moves: int = 4 * 10**6  # annealed in the first round between its dives
    moves_per_node: int = 100  # and job: a proof is rarely in reach, so most time goes to annealing
    round_growth: int = 3

    # The lag network G1. Finer lags give a better bound, and dearer steps.
    most_lag_arcs: int = 2 * 10**9  # before any fixing
    bytes_per_lag: int = 200  # and position, with the copies made of it
    fewest_lags: int = 20  # with room for fewer, LR2 is the better bound
    lags_per_pair: int = 100  # of jobs: a small instance is searched sooner than finer ones priced
    ticks_per_job: int = 12  # in a typical time: finer ticks gain nothing that the search notices
    fewest_ticks: int = 300  # in a typical time, however few the jobs

    # G1's prices. The proof's work grows exponentially with the gap that they leave.
    first_step: float = 2  # typical times
    dilation: float = 6  # of the r-algorithm: more learns faster, and forgets more
    patience: int = 8  # failed steps before the conjugate method shortens its stride
    early_steps: int = 2  # a job, before a medium instance's first beam
    steps: int = 7  # a job, at most
    published_steps: int = 30  # the conjugate method needs more
    spare_steps: int = 50  # on top, for few jobs
    fewest_steps: tuple[int, int] = 3, 1  # a job, before a stall counts: from cold and warm prices
    burst: tuple[int, int, int] = 4, 10, 25  # jobs for each step between fixings; least; most
    published_memory: int = 3  # steps a job over which its gain is judged; the r-algorithm gets 1
    stall: float = 0.02  # of the gap: a smaller gain ends the pricing

    # G1 under constraints.
    price_room: int = 4  # how much dearer constraints may make a job than any would otherwise be
    most_pairs: int = 600  # precedences with a price: the r-algorithm is quadratic in them
    pair_unit: float = 10  # positions over which a pair's price accrues, to move like a job's
    clock_gap: float = 4  # typical times: a larger gap under deadlines is worth a network by clock
    clock_arcs: tuple[int, ...] = 10**7, 3 * 10**8  # before fixing: in a rough one, and a fine one
    nodes_per_triple: int = 50  # of jobs: a small instance is searched sooner than priced finely
    bytes_per_node: int = 100
    most_clock_ticks: int = 2**22  # in any one time, so that sums of ticks fit in 32 bits
    fewest_clock_ticks: int = 4  # in a typical time: with fewer, rough prices are of no use
    clock_step: float = 1  # typical times, on moving from the rough one to the fine one
    clock_widths: tuple[int, ...] = 1000, 4000, 16_000  # of its beams

    # Beams on G1. A wider one is dearer, and likelier to find the optimum or to prove it.
    early_width: int = 4  # a job
    published_width: int = 20  # a job
    small_network: int = 150_000  # arcs: a beam may then spare G2
    small_width: int = 1000
    swollen_arcs: int = 60  # for each pair of jobs: with more left, the incumbent may be poor
    swollen_widths: tuple[int, ...] = 300, 1200
    fine_time: int = 250  # a typical time beyond which few lags coincide, and G2 swells
    fine_widths: tuple[int, ...] = 500, 2000, 8000  # the guided beams stand in for the wider two

    # The extended network G2.
    most_arcs: int = 2 * 10**8
    most_coarse_arcs: int = 10**6  # over rounded lags it either is small or explodes
    bytes_per_arc: int = 20  # at the peak of building and filtering
    large_network: int = 10**7  # arcs: one more beam then pays, as each unit of gap counts
    last_width: int = 40  # a job
    borrowed_shares: tuple[float, ...] = 1, 0.9, 0.7, 0.4, 0  # of the way to the core's prices

    # Its core: the arcs of least slack, which give its prices cheaply.
    core_lag_arcs: int = 15  # for each pair of jobs
    least_core_slack: float = 1.2  # typical times: a narrower core holds no good order,
    most_core_excess: int = 2  # unless it still has so many times too many arcs
    core_arcs: tuple[int, int] = 50, 10**5  # allowed for each state of its beam, and on top
    core_width: int = 8  # a job
    core_step: float = 10  # times G1's last step, which has shrunk too far for a new network
    core_steps: Fraction = Fraction(3, 5)  # a job
    core_growth: tuple[float, int] = 1.5, 3  # of the slack, and of the width
    last_core_share: Fraction = Fraction(9, 20)  # of the gap: a wider one costs more than it saves

    # Its endings. A unit more of the gap costs them a tenth more, and saves the proof a twentieth.
    ending_arcs: int = 2 * 10**6  # of G2, from which they pay
    ending_share: float = 0.33  # of the gap, at which the two balance
    ending_starts: tuple[float, ...] = 0.6, 0.42  # of the jobs: the proof is widest before
    ending_width: int = 300  # of the beam that finds the cheapest ending
    arcs_per_ending: int = 40  # in a level: they may then take about as long as G2 did

    # Tentative cutoffs, each proved by dives. Small steps repeat work, and large ones overshoot.
    restricted_slack: tuple[float, float] = 2, 1.2  # under prune: typical times, and their growth
    restricted_widths: tuple[int, ...] = 300, 2000  # of the beams that replace them for order_free
    dive_slack: tuple[float, float] = 0.5, 1.1  # the same, with a good incumbent
    tentative_arcs: int = 10**6  # of G2 under each: beyond, G1 is searched
    published_arcs: int = 300_000  # of G1, beyond which bb2 tries them, as in the paper
    published_shares: tuple[int, ...] = 2, 3, 4, 5  # of the gap, in fifths
    published_ascent: tuple[float, int] = 0.3, 4  # on G2: the step and the patience
    published_filterings: int = 4  # of G2, each followed by a step for every other job
    splittings: int = 3  # after each, as one lays bare the next cheapest paths
    split_share: float = 0.05  # of the gap: how near the cheapest a path must be
    split_growth: float = 1.5  # of the arcs, at most, in all of those
