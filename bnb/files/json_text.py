"""JSON in and out, with every digit of its numbers kept."""

import json
import re
from collections import Counter
from decimal import Decimal
from typing import Any

from bnb.files.numbers import Literal
from bnb.files.text import quoted
from bnb.problems.validation import InstanceError

BLANK = re.compile(r"\s*")
OPENING = re.compile(r'\s*(//.*\n\s*)*(\{|\[\s*[][{"\d])')


def is_json(text: str) -> bool:
    return OPENING.match(text[:10_000]) is not None


def loads(text: str) -> list[Any]:
    """The values in a text: one, an array of them, or one after another. Numbers stay Literal."""
    decoder = json.JSONDecoder(
        parse_int=Literal, parse_float=Literal, parse_constant=Literal, object_pairs_hook=_object
    )
    values, position = [], 0
    try:
        while (blank := BLANK.match(text, position)) and blank.end() < len(text):
            value, position = decoder.raw_decode(text, blank.end())
            values.append(value)
    except json.JSONDecodeError as error:
        found = quoted(text[error.pos : error.pos + 10]) if text[error.pos :] else "the end"
        raise InstanceError(
            f"line {error.lineno}, column {error.colno}: not valid JSON at {found} ({error.msg})"
        ) from None
    except RecursionError:
        raise InstanceError("the JSON is nested too deeply") from None
    return values[0] if len(values) == 1 and isinstance(values[0], list) else values


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields = dict(pairs)
    if len(fields) < len(pairs):
        [(key, _)] = Counter(key for key, _ in pairs).most_common(1)
        raise InstanceError(f"the key {quoted(key)} appears twice")
    return fields


def cell(value: Any) -> str:
    """A number's digits. Anything else comes out as text that no number resembles."""
    if isinstance(value, Literal):
        return value
    if isinstance(value, list | dict):
        return "[...]" if isinstance(value, list) else "{...}"
    return json.dumps(value)


def dumps(value: Any) -> str:
    """As `json.dumps`, which cannot write a Decimal."""
    try:
        return json.dumps(value)
    except TypeError:
        if isinstance(value, Decimal):
            return f"{value:f}"
        if isinstance(value, dict):
            return "{" + ", ".join(f'"{key}": {dumps(item)}' for key, item in value.items()) + "}"
        return "[" + ", ".join(map(dumps, value)) + "]"
