"""What a Gantt chart shows of an instance's constraints."""

from bnb.problems.constraints import Constraints
from bnb.problems.schedule import Operation

OVERHANG = 1.25  # times the schedule's length: a later deadline would only squeeze the chart


class Marks:
    """Each is a span on a machine. That of a deadline runs from its job's end."""

    def __init__(self, constraints: Constraints, operations: list[Operation], horizon: int) -> None:
        frozen = {job for jobs in constraints.frozen or () for job in jobs}
        self.frozen = [row for row in operations if row.job in frozen]
        self.deadlines = [
            row._replace(start=row.end, end=deadline)
            for row in {row.job: row for row in operations}.values()
            if constraints.deadline
            and (deadline := constraints.deadline[row.job]) is not None
            and deadline <= OVERHANG * horizon
        ]
        horizon = max([horizon, *(row.end for row in self.deadlines)])
        spans = {
            "unavailable": [[(0, time)] if time else [] for time in constraints.available or ()],
            "break": constraints.breaks or (),
        }
        lost = {
            kind: [
                Operation(-1, machine, start, min(end, horizon))
                for machine, own in enumerate(by_machine)
                for start, end in own
                if start < horizon
            ]
            for kind, by_machine in spans.items()
        }
        self.lost = {kind: rows for kind, rows in lost.items() if rows}  # time, by its name
