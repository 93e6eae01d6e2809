"""What the problems on parallel machines have in common."""

from typing import ClassVar

from bnb.problems.constraints import IN_PARALLEL, Jobs, Pair
from bnb.problems.instance import Instance
from bnb.problems.schedule import Timetable
from bnb.problems.validation import Times


class Parallel(Instance):
    """Each job runs once, on any one machine, and no earlier than its release."""

    _constraint_fields: ClassVar[tuple[str, ...]] = IN_PARALLEL

    release: Times
    processing: Times
    deadline: tuple[int | None, ...] | None = None
    precedence: tuple[Pair, ...] | None = None
    frozen: tuple[Jobs, ...] | None = None
    available: tuple[int, ...] | None = None
    eligible: tuple[tuple[int, ...] | None, ...] | None = None
    breaks: tuple[tuple[Pair, ...], ...] | None = None

    def _lengths(self, table: Timetable) -> Times:
        return self.processing[table.job]

    def _arrivals(self, table: Timetable) -> Times:
        return self.release[table.job]
