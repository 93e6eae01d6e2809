"""What the heading of a column means."""

import re
import unicodedata
from collections.abc import Mapping
from difflib import SequenceMatcher
from functools import cache

from bnb.files.clock import UNITS
from bnb.problems import PROBLEMS
from bnb.problems.description import KEYWORDS
from bnb.problems.instance import Instance
from bnb.problems.validation import InstanceError

# Spelt as `words` leaves them. Earlier names are preferred, where a table has several.
NAMES = "name names jobname taskname job jobs task jobid id jobno jobnumber label j"
MACHINES = "machines m numberofmachines"
FAMILIES = "family families setupfamily productfamily group setupgroup"
STAGES = "stage machine station workstation workcenter workcentre resource process"
STEPS = "operation op step sequence seq order"
# Words that make a column of text a rule, as in "Allowed lines".
RULES = {"allowed", "permitted", "compatible", "eligible", "qualified", "forbidden", "only"}
# Words that end the heading of a column of names, that may be all of it, and that change nothing.
NUMBERING = "id", "no", "nr", "num", "number", "name", "code"
THINGS = "order case item part product lot batch sku workorder activity"
HARMLESS = {"expected", "estimated", "est", "planned", "standard", "std", "earliest", "hard"}
HARMLESS |= {"job", "task", "order", "immediate", "in", "at", "by", "of", "id", "ids"}
LENGTHS = {"run", "cycle", "burst", "execution", "service", "production"}  # and then "time"
AMOUNTS = {"seconds", "secs", "minutes", "mins", "hours", "hrs", "days"}  # alone, they are lengths
FILLERS = {"time", "times", "date", "dates", "on"}
NUMBERED = {
    "p": re.compile(
        r"(?:p|proc|processing|duration|(?=m|stage))(?:m|machine|stage)?(\d{1,3})j?"
        r"|(?:m|machine|stage)(\d{1,3})(?:processing|duration)"
    ),
    "s": re.compile(
        r"(?:s|setups?|changeover)(?:m|machine|stage)?(\d{1,3})j?"
        r"|(?:m|machine|stage)(\d{1,3})(?:setup|changeover)"
    ),
}
UNIT = re.compile(r"[(\[]([^()\[\]]*)[)\]]\s*$")
MAX_LENGTH = 60
KEYWORD_FIELDS = tuple(column.field for column in KEYWORDS)


def _known() -> dict[str, str]:
    """The field that each known heading means."""
    return _headings_of(*PROBLEMS.values())


@cache
def _headings_of(*problems: type[Instance]) -> dict[str, str]:
    columns = [column[:2] for problem in problems for column in problem._columns]
    columns += [column[:2] for column in KEYWORDS] + [("name", NAMES), ("machines", MACHINES)]
    return {heading: field for field, headings in columns for heading in headings.split()}


def words(heading: str) -> list[str]:
    plain = unicodedata.normalize("NFKC", heading).casefold()
    return re.findall(r"[^\W\d_]+|\d+", plain)


def camel_words(heading: str) -> list[str]:
    """Split at capitals too, as in "CaseID"."""
    return words(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading))


def _key(heading: str) -> str:
    joined = "".join(word for word in words(heading) if word not in FILLERS)
    return re.sub(r"(?<=[a-z]{4})(?:time|date)s?(?=\d*$)", "", joined)


def _lookup(heading: str) -> str | None:
    key = _key(heading)
    if sum(map(str.isdecimal, words(heading))) > 1:  # a whole row, split at the wrong delimiter
        return None
    for letter, pattern in NUMBERED.items():
        if match := pattern.fullmatch(key):
            return f"{letter}{int(match[1] or match[2])}"
    if re.fullmatch(r"deliver(y|ies)(dates?|by|on|day)", "".join(words(heading))):
        return "due" if UNIT.search(heading) is None else None
    return _known().get(key)


def field_of(heading: str) -> str | None:
    """A column's field, "name" or "machines"; p or s with a flowshop machine's number; or None."""
    if len(heading) > MAX_LENGTH or heading.isdecimal():
        return None
    field = _lookup(heading) or _lookup(UNIT.sub("", heading))
    return None if field == "weight" and unit_of(heading) else field  # in kilograms, say


def holds_times(field: str | None) -> bool:
    """Whether it is one of the times that make a problem."""
    return field not in (None, "name", "machines", "family", "stage", *KEYWORD_FIELDS)


def guess(heading: str) -> tuple[str, bool] | None:
    """The field of an unknown heading such as "duration_min", and whether that is beyond doubt."""
    if len(heading) > MAX_LENGTH:
        return None
    parts = camel_words(UNIT.sub("", heading))
    has_unit = parts[1:] and parts[-1] in UNITS
    rest = [word for word in (parts[:-1] if has_unit else parts) if word not in HARMLESS]
    if (field := _lookup(" ".join(rest))) and field != "name":
        return None if field == "weight" and unit_of(heading) else (field, True)
    if _key(" ".join(rest)) in LENGTHS and "time" in heading.casefold():
        return "processing", True
    if parts and parts[-1] in AMOUNTS and {*parts[:-1]} <= LENGTHS | HARMLESS:
        return "processing", False
    fields = {_known().get(word) for word in rest if len(word) >= 5 or word == "due"} - {None}
    fields -= {"name", "machines", "delivery", "weight"}  # too many other things are called so
    return (str(fields.pop()), False) if len(fields) == 1 else None


def is_one_of(heading: str, headings: str) -> bool:
    """Numbered or not, as in "stage_id"."""
    return re.sub(f"({'|'.join(NUMBERING)})$", "", "".join(words(heading))) in headings.split()


def may_be_names(heading: str) -> bool:
    """As in "Order No", "CaseID" or "#"."""
    parts = camel_words(heading[:MAX_LENGTH]) or [""]
    is_numbering = parts[-1] in NUMBERING or is_one_of(heading, THINGS) or heading.endswith("#")
    return is_numbering and not (is_one_of(heading, f"{STAGES} {FAMILIES}") or guess(heading))


def unit_of(heading: str) -> str | None:
    """The unit that ends a heading, as in "Release (min)", "duration_min" or "Minutes"."""
    if _lookup(heading):
        return None
    if match := UNIT.search(heading):
        unit = "".join(words(match[1]))
        return None if re.fullmatch("h?hmm(ss)?", unit) else unit  # h:mm needs none
    last = (camel_words(heading) or [""])[-1]
    return last if last in UNITS and (len(last) > 1 or f"_{last}" in heading) else None


def read_columns(columns: object) -> dict[str, str | None]:
    """The user's heading for each field, which may be given by any of its own headings."""
    if not isinstance(columns, Mapping | None):
        raise InstanceError('columns maps fields to headings, as in {"processing": "Minutes"}')
    chosen = {}
    for name, heading in (columns or {}).items():
        field = name if name in ("family", "stage") else field_of(str(name))
        if field is None:
            known = ", ".join(dict.fromkeys(["p1", "s1", *_known().values(), "family", "stage"]))
            raise InstanceError(f"--column names the unknown field {name!r}: try {known}")
        chosen[field] = None if heading in (None, "") else str(heading).strip()
    return chosen


def numbered(letter: str, machine: int, heading: str) -> str:
    """A flowshop's heading, with the unit of another."""
    unit = unit_of(heading)
    return f"{letter}{machine} ({unit})" if unit else f"{letter}{machine}"


def is_same(heading: str, other: str) -> bool:
    """But for case and spaces."""
    plain = (
        "".join(unicodedata.normalize("NFKC", each).casefold().split()) for each in (heading, other)
    )
    return len(set(plain)) == 1


def name_rank(heading: str) -> int:
    names = NAMES.split()
    return names.index(_key(heading)) if _key(heading) in names else len(names)


def resembles(heading: str, field: str) -> bool:
    """Whether an unknown heading may be a slip for a field. In doubt, it is."""
    key = _key(UNIT.sub("", heading[:MAX_LENGTH]))
    if field == "setup" and re.fullmatch(r"\w\d|\ds|s[li]|s\w?\d+\w?|\ws\d|s\d*", key):
        return True
    letters = re.sub(r"\d", "", key)
    return any(
        letters == alias
        or (len(letters) >= 3 and alias.startswith(letters))
        or (len(alias) >= 4 and _close(letters, alias))
        for alias, meaning in _known().items()
        if meaning == field
    )


def _close(word: str, alias: str) -> bool:
    if len(alias) >= 5 and alias in word:
        return True
    return any(
        sorted(part) == sorted(alias) or SequenceMatcher(None, part, alias).ratio() >= 0.75
        for part in (word, word[: len(alias)] if len(alias) >= 5 else word)
    )
