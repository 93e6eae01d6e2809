"""What the heading of a column means."""

import re
import unicodedata
from difflib import SequenceMatcher
from functools import cache

from bnb.problems import PROBLEMS
from bnb.problems.instance import Instance

# Spelt as `words` leaves them. Earlier names are preferred, where a table has several.
NAMES = "name names jobname taskname job jobs task jobid id jobno jobnumber label j"
MACHINES = "machines m numberofmachines"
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


def _known() -> dict[str, str]:
    """The field that each known heading means."""
    return _headings_of(*PROBLEMS.values())


@cache
def _headings_of(*problems: type[Instance]) -> dict[str, str]:
    columns = [column[:2] for problem in problems for column in problem._columns]
    columns += [("name", NAMES), ("machines", MACHINES)]
    return {heading: field for field, headings in columns for heading in headings.split()}


def words(heading: str) -> list[str]:
    plain = unicodedata.normalize("NFKC", heading).casefold()
    return re.findall(r"[^\W\d_]+|\d+", plain)


def _key(heading: str) -> str:
    joined = "".join(word for word in words(heading) if word not in FILLERS)
    return re.sub(r"(?<=[a-z]{4})(?:time|date)s?(?=\d*$)", "", joined)


def _lookup(heading: str) -> str | None:
    key = _key(heading)
    for letter, pattern in NUMBERED.items():
        if match := pattern.fullmatch(key):
            return f"{letter}{int(match[1] or match[2])}"
    return _known().get(key)


def field_of(heading: str) -> str | None:
    """A column's field, "name" or "machines"; p or s with a flowshop machine's number; or None."""
    if len(heading) > MAX_LENGTH or heading.isdecimal():
        return None
    return _lookup(heading) or _lookup(UNIT.sub("", heading))


def holds_times(field: str | None) -> bool:
    return field not in (None, "name", "machines")


def unit_of(heading: str) -> str | None:
    """The unit that follows a known heading, as in "Release (min)"."""
    match = UNIT.search(heading)
    return "".join(words(match[1])) if match and not _lookup(heading) else None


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
