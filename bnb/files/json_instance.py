"""Instances in JSON: "problem" and the constructor's arguments."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from bnb.files import json_text
from bnb.files.numbers import Literal, Series, count, to_times
from bnb.files.request import Entry, Fields, Request
from bnb.files.text import job_name
from bnb.problems import PROBLEMS, from_dict
from bnb.problems.description import Column
from bnb.problems.instance import FORMAT_VERSION, Instance
from bnb.problems.validation import InstanceError

SWAPPED = {"p1": "p2", "p2": "p1", "s1": "s2", "s2": "s1"}
TIMED = ("due", "deadline", "available", "breaks", "initial_setup")


def entries(text: str, request: Request) -> list[Entry]:
    return [partial(_fields, value, request) for value in json_text.loads(text)]


def dumps(instance: Instance) -> str:
    return json_text.dumps({"version": FORMAT_VERSION, **instance.to_dict()}) + "\n"


def _fields(fields: Any, request: Request) -> Fields:
    if not isinstance(fields, dict):
        raise InstanceError('an instance is a JSON object, as in {"problem": "flowshop", ...}')
    if "schedule" in fields:
        raise InstanceError("this is a result, not an instance")
    for key in fields.keys() & {"version", "machines"}:
        fields[key] = count(json_text.cell(fields[key]), key, low=1)
    if "problem" not in fields:
        fields["problem"] = request.problem or _problem_of(fields)
    problem = fields["problem"]
    known = isinstance(problem, str) and problem in PROBLEMS
    if not known or fields.get("version", FORMAT_VERSION) != FORMAT_VERSION:
        from_dict(fields)  # which says what is wrong

    kind = PROBLEMS[problem]
    keywords = [name for name in (*kind._cost_fields, *kind._constraint_fields) if name in fields]
    _convert_times(fields, kind._columns, keywords, request.scale_for(problem))
    if isinstance(names := fields.get("names"), list):
        fields["names"] = [
            job_name(name, job) if isinstance(name, str) else name for job, name in enumerate(names)
        ]
    for name in {"weight", "precedence", "frozen", "eligible"}.intersection(keywords):
        for row, index, place in _cells(fields, name):
            if isinstance(row[index], Literal):
                row[index] = count(row[index], place)
            elif isinstance(row[index], str) and row[index].strip():  # tidied as the names are
                row[index] = job_name(row[index], index)
    if "machines" in kind._fields:
        fields["machines"] = request.machine_count(fields.get("machines"))
    elif request.machine_pair(2) == (1, 0):
        if isinstance(fields.get("available"), list):
            fields["available"].reverse()
        return {SWAPPED.get(key) or key: value for key, value in fields.items()}
    return fields


def _problem_of(fields: Fields) -> str:
    keys = fields.keys() - {"version", "names"}
    fitting = [
        name
        for name, kind in PROBLEMS.items()
        if keys <= {*kind._fields, *kind._cost_fields, *kind._constraint_fields}
    ]
    if len(fitting) != 1:
        raise InstanceError(
            'the keys fit no single problem: add "problem", or give --problem, '
            f"as one of {', '.join(fitting or PROBLEMS)}"
        )
    return fitting[0]


def _convert_times(
    fields: Fields, columns: tuple[Column, ...], keywords: list[str], scale: int | None
) -> None:
    """Turn the lists' numbers into integers, in place. Their shapes are for the constructor."""
    lists = {column.field: fields.get(column.field) for column in columns}
    for key in (column.field for column in columns if column.is_matrix):
        if isinstance(lists[key], list):
            lists |= {f"{key}[{job}]": row for job, row in enumerate(lists.pop(key) or [])}
    rows, series = [], []
    for key, row in lists.items():
        if isinstance(row, Literal):
            raise InstanceError(f"{key} must be a list, not a number")
        if isinstance(row, list):
            rows.append(row)
            series.append(Series(list(map(json_text.cell, row)), f"{key} of job {{}}".format))
    timed = [cell for name in keywords if name in TIMED for cell in _cells(fields, name)]
    cells = [json_text.cell(row[index]) for row, index, _ in timed]
    *columns_times, times = to_times([*series, Series(cells, lambda at: timed[at][2])], scale)
    for row, column in zip(rows, columns_times, strict=True):
        row[:] = column
    for (row, index, _), time in zip(timed, times, strict=True):
        row[index] = time


def _cells(fields: Fields, name: str) -> Iterator[tuple[list[Any], int, str]]:
    """The list, the index and the place of each value in a keyword's field, but for nulls."""
    if isinstance(fields[name], Literal):
        raise InstanceError(f"{name} must be a list, not a number")
    lists = [(fields[name], name)] if isinstance(fields[name], list) else []
    for row, place in lists:
        for index, value in enumerate(row):
            if isinstance(value, list):
                lists.append((value, f"{place}[{index}]"))
            elif value is not None:
                yield row, index, f"{place}[{index}]"
