"""What a Gantt chart shows of an instance's constraints and due dates."""

from bnb.problems.instance import Instance
from bnb.problems.schedule import Operation

OVERHANG = 1.25  # times the schedule's length: a later date would only squeeze the chart


class Marks:
    """Each is a span on a machine. That of a deadline or a due date runs from its job's end."""

    def __init__(self, instance: Instance, operations: list[Operation], horizon: int) -> None:
        constraints, due = instance._constraints, instance._due_dates()
        dates = [] if due is None else due.tolist()
        dated = (row._replace(start=row.end, end=dates[row.job]) for row in operations if dates)
        self.due = [row for row in dated if row.end <= OVERHANG * horizon]
        self.late = [row for row in operations if dates and row.end > dates[row.job]]
        frozen = {job for jobs in constraints.frozen or () for job in jobs}
        self.frozen = [row for row in operations if row.job in frozen]
        deadlines = [
            row._replace(start=row.end, end=deadline)
            for row in {row.job: row for row in operations}.values()
            if constraints.deadline and (deadline := constraints.deadline[row.job]) is not None
        ]
        self.deadlines = [row for row in deadlines if row.end <= OVERHANG * horizon]
        self.far_deadlines = [row for row in deadlines if row.end > OVERHANG * horizon]
        self.horizon = horizon = max([horizon, *(row.end for row in self.deadlines + self.due)])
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
