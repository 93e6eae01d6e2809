"""A table's columns for the keyword arguments: costs and constraints."""

from bnb.files import header, headings, rules
from bnb.files.columns import COSTS, Columns, both_mean
from bnb.files.numbers import counts
from bnb.files.request import Fields
from bnb.files.units import Timed
from bnb.problems import PROBLEMS


class Keywords:
    """`used` has the column for each field that the problem takes.

    A constraint is never dropped. Costs may be, and beside a matrix they count only on request, so
    that such a table means what it did in every release.
    """

    def __init__(self, columns: Columns, problem: str) -> None:
        self.columns, self.grid, self.used = columns, columns.grid, dict[str, int]()
        taken = {*PROBLEMS[problem]._cost_fields, *PROBLEMS[problem]._constraint_fields}
        taken |= {"successors"} if "precedence" in taken else set()
        for field, column in columns.by_field.items():
            if field not in headings.KEYWORD_FIELDS or self.grid.is_blank(column):
                continue
            is_wanted = field not in COSTS or field in columns.request.columns
            if field in taken and (is_wanted or not columns.matrix):
                self.used[field] = column
                if field in columns.twins:
                    raise both_mean(self.grid, field, column, columns.twins[field])
            elif is_wanted:
                fault = f"has no place in {problem}: to leave it out, give --column {field}="
                raise self.grid.heading_error(column, fault)

    def timed(self) -> list[Timed]:
        """Those that hold times. A blank counts as 0 for now."""
        found = []
        for field, column in self.used.items():
            if field not in (*header.LISTS, "weight"):
                series = self.grid.series(column)
                cells = ["0" if rules.is_nothing(cell) else cell for cell in series.cells]
                found.append(Timed(field, self.grid.headings[column], series._replace(cells=cells)))
        return found

    def complete(self, fields: Fields) -> None:
        """Add the others, once `fields` has the times and the machines."""
        series = {field: self.grid.series(column) for field, column in self.used.items()}
        if "weight" in series:
            fields["weight"] = counts(series["weight"])
        for job in self._blanks("due"):  # it is never late
            fields["weight"] = fields.get("weight") or [1] * len(self.grid.rows)
            fields["weight"][job] = 0
        for job in self._blanks("deadline"):
            fields["deadline"][job] = None
        pairs = []
        for field in [field for field in ("precedence", "successors") if field in series]:
            for job, others in enumerate(rules.read_jobs(series[field], self.columns.keys)):
                pairs += [
                    (other, job) if field == "precedence" else (job, other) for other in others
                ]
        if pairs:
            fields["precedence"] = list(dict.fromkeys(pairs))
        if "eligible" in series:
            notes = self.columns.request.notes
            fields["eligible"] = rules.read_machines(series["eligible"], fields["machines"], notes)

    def _blanks(self, field: str) -> list[int]:
        cells = self.grid.cells(self.used[field]) if field in self.used else []
        return [job for job, cell in enumerate(cells) if rules.is_nothing(cell)]
