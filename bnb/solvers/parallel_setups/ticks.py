"""The jobs' times, rounded to the ticks of a grid."""

from dataclasses import dataclass

import numpy as np

from bnb.kernels.arrays import Floats, Indices, Mask, Values
from bnb.kernels.runtime.control import TooLarge
from bnb.solvers.parallel_setups.encoding import ParallelSetupsEncoding
from bnb.solvers.parallel_setups.params import Params

MAX_CEILING = 2**58  # leaves a grid's labels room in 64 bits
MOST_TRACED = 300  # jobs of no length: finding their runs is cubic
OVERRUN = 4  # a network's last tick is at most this many horizons


@dataclass(frozen=True)
class Ticks:
    """Times in ticks of length `tick`, rounded so that no job ends later than it truly does.

    The arrays are by item. A job has one item, unless its length is zero. Such jobs could form a
    cycle within one tick, so each has an item for every place that it can have in a run of them
    with no setups. Jobs that last come first, and then the others by place: within a tick, every
    arc leads to a later item.
    """

    tick: int
    exact: bool  # nothing was rounded
    horizon: int  # no cell is later
    limit: int  # no network goes further
    longest_setup: int
    longest_path: int  # in jobs
    ceiling: int  # above any path's cost, and any sum of prices
    job: Indices
    release: Indices
    opening: Indices  # its start as a machine's first job
    length: Indices
    setup: Indices
    costs: Values  # by job: its weight and its due date, which is not in ticks
    longest: Values  # by job: its length and its longest setup

    def last_end(self, most_cost: Floats) -> int:
        """Of any left-shifted schedule in which no job past the horizon costs more than its most.

        Past any tick from there on, machines run only the jobs that can afford it, and never wait.
        """
        weight, due = self.costs.T
        first, total = max(self.horizon, int(self.opening.max())), int(self.longest.sum())
        latest = (due + np.where(weight, most_cost / np.maximum(weight, 1), np.inf)) / self.tick
        latest = (latest + 1).clip(first, first + total).astype(np.int64)
        order = latest.argsort()
        ends = latest[order] + total - self.longest[order].cumsum()
        return min(int(ends.min()), int(self.opening.max()) + total)


def choose_ticks(
    encoding: ParallelSetupsEncoding, params: Params, duration: float, span: int, room: int
) -> list[int]:
    """The ticks of the grids to price, coarsest first. There are none if no useful grid fits."""
    n_jobs = encoding.shop.n_jobs
    # Rounding costs a job half a tick for each job ahead of it on its machine. At this many ticks
    # to a job, all of that together is `rounding_loss` times a job's length.
    enough = max(
        n_jobs**2 / (4 * encoding.shop.n_machines * params.rounding_loss), params.rough_ticks
    )
    tick = 1 if duration <= 2 * enough else int(duration / enough)
    cells = min(
        room // params.bytes_per_cell, params.most_cells, params.cells_per_triple * n_jobs**3
    )
    classes = 1 if encoding.constrained is None else encoding.constrained.n_classes  # a grid each
    while classes * (items := count_items(encoding, tick)) * (span // tick) > cells:
        tick += tick // 4 + 1
        if tick * params.fewest_ticks > duration:
            return []
    # On so many jobs, rounding would lose more than the transport's bound does.
    is_outdone = encoding.shop.is_weighted and n_jobs > params.most_proved and tick > 1
    if items > params.most_items or is_outdone:
        return []
    rough = int(duration / params.rough_ticks)
    if encoding.constrained is not None:
        affordable = classes * n_jobs * span // params.rough_class_cells
        rough = max(rough, min(affordable, int(duration / params.fewest_ticks)))
    worthwhile = rough >= params.rough_saving * tick and count_items(encoding, rough) <= 2 * items
    return [rough, tick] if worthwhile else [tick]


def in_ticks(
    encoding: ParallelSetupsEncoding, tick: int, earliest: Values | None = None
) -> tuple[Values, Values, Values, bool]:
    """The releases, lengths and setups, rounded down, and whether that has lost nothing."""
    # A job's remainder is not lost: it joins the release or the setup before it.
    length, remainder = np.divmod(encoding.processing, tick)
    release, early = np.divmod(
        (encoding.release if earliest is None else earliest) + remainder, tick
    )
    setup, short = np.divmod(encoding.setup + remainder, tick)
    np.fill_diagonal(setup, 0)
    np.fill_diagonal(short, 0)
    return release, length, setup, not (remainder.any() or early.any() or short.any())


def to_ticks(
    encoding: ParallelSetupsEncoding,
    tick: int,
    span: int,
    earliest: Values | None = None,
    barred: Mask | None = None,
) -> Ticks:
    """Round the times down to multiples of `tick`, with a horizon at `span`.

    Where constraints give later `earliest` starts, those serve as the releases. `barred` says by
    job and follower which arcs to leave out. Raises TooLarge if the times overflow a label.
    """
    horizon = span // tick + 1
    beyond = OVERRUN * horizon + 1
    release, length, setup, exact = in_ticks(encoding, tick, earliest)
    opening = np.maximum(release, (encoding.initial + encoding.processing % tick) // tick)
    allowed = ~np.eye(len(length), dtype=np.bool_) & (True if barred is None else ~barred)
    job, place = _items(length, allowed & (setup == 0))
    item_setup = setup[np.ix_(job, job)]
    next_place = np.where(item_setup == 0, place[:, None] + 1, 1)
    has_arc = allowed[np.ix_(job, job)] & ((place == 0) | (place == next_place))

    longest_path = (beyond // max(int(length.min()), 1) + 1) * (int(place.max()) + 1)
    ceiling = max(longest_path, encoding.shop.n_jobs) * (beyond + horizon) * tick
    ceiling *= max(int(encoding.weight.max()), 1)
    if ceiling * encoding.timing.n_machines > MAX_CEILING:
        raise TooLarge("the times are too large for a grid's labels")
    return Ticks(
        tick=tick,
        exact=exact and not (encoding.initial % tick).any(),
        horizon=horizon,
        limit=OVERRUN * horizon,
        longest_setup=int(setup.max()),
        longest_path=longest_path,
        ceiling=ceiling,
        job=job.astype(np.int32),
        release=release[job].astype(np.int32),
        opening=opening[job].clip(max=beyond).astype(np.int32),
        length=length[job].astype(np.int32),
        setup=np.where(has_arc, item_setup, beyond).clip(max=beyond).astype(np.int32),
        costs=encoding.costs,
        longest=length + setup.max(axis=0),
    )


def _items(length: Values, follows_at_once: Mask) -> tuple[Values, Values]:
    """Each item's job and place. A job that lasts has place 0."""
    lasting, instant = np.flatnonzero(length), np.flatnonzero(length == 0)
    counts = _count_places(follows_at_once[np.ix_(instant, instant)])
    jobs = [lasting, *(instant[counts > earlier] for earlier in range(counts.max(initial=0)))]
    return np.concatenate(jobs), np.arange(len(jobs)).repeat([len(each) for each in jobs])


def count_items(encoding: ParallelSetupsEncoding, tick: int) -> int:
    instant = np.flatnonzero(encoding.processing < tick)
    if len(instant) > MOST_TRACED:
        return encoding.shop.n_jobs + len(instant) ** 2
    at_once = encoding.setup[np.ix_(instant, instant)] < tick - encoding.processing[instant]
    return encoding.shop.n_jobs - len(instant) + int(_count_places(at_once).sum())


def _count_places(follows: Mask) -> Values:
    """For each job, how many can lead to it along some arcs, itself included."""
    leads = follows | np.eye(len(follows), dtype=np.bool_)
    for middle in range(len(leads)):
        leads[leads[:, middle]] |= leads[middle]
    counts: Values = leads.sum(axis=0)
    return counts
