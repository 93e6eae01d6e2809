"""TSPLIB's tours as minimum latency: the sum of the times at which the nodes are reached.

One machine starts at the first node, and jobs of no length are the visits. Job 0 is the return,
which counts too, as in the published optima. Whatever follows it is dearer than a whole tour.
"""

from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import NDArray

from bnb.files.lines import Line, Lines, column_of, run_together
from bnb.files.numbers import count, parse, to_times
from bnb.files.request import Entry, Fields, Request
from bnb.files.text import quoted
from bnb.problems.validation import InstanceError, Times, check_objective

Floats = NDArray[np.float64]

MAX_NODES = 5000  # their distances take several matrices of floats
MAX_COORDINATE = 10**9
EARTH_RADIUS, PI = 6378.388, 3.141592  # as TSPLIB has them
TRIANGLES = {  # whether each layout's numbers run along the rows of the upper one, and its offset
    "UPPER_ROW": (True, 1),
    "LOWER_COL": (True, 1),
    "UPPER_DIAG_ROW": (True, 0),
    "LOWER_DIAG_COL": (True, 0),
    "LOWER_ROW": (False, -1),
    "UPPER_COL": (False, -1),
    "LOWER_DIAG_ROW": (False, 0),
    "UPPER_DIAG_COL": (False, 0),
}


def _euclidean(points: Floats) -> Floats:
    lengths: Floats = np.sqrt(sum(np.subtract.outer(axis, axis) ** 2 for axis in points))
    return lengths


def _geographical(points: Floats) -> Floats:
    degrees = np.trunc(points)  # and then minutes
    latitude, longitude = PI * (degrees + 5 * (points - degrees) / 3) / 180
    along = np.cos(np.subtract.outer(longitude, longitude))
    apart, across = (np.cos(each.outer(latitude, latitude)) for each in (np.subtract, np.add))
    angle = np.arccos((((1 + along) * apart - (1 - along) * across) / 2).clip(-1, 1))
    distances: Floats = np.floor(EARTH_RADIUS * angle + 1)
    return distances


DISTANCES: dict[str, Callable[[Floats], Floats]] = {
    "EUC_2D": lambda points: np.floor(_euclidean(points) + 0.5),
    "CEIL_2D": lambda points: np.ceil(_euclidean(points)),
    "ATT": lambda points: np.ceil(np.sqrt(_euclidean(points) ** 2 / 10).round(9)),
    "GEO": _geographical,
}


def entries(lines: Lines, request: Request) -> Iterator[Entry]:
    settings: dict[str, str] = {}
    sections: dict[str, list[Line]] = {}
    rows: list[Line] = []
    for line in lines:
        if line.is_text:
            key, _, value = (each.strip() for each in " ".join(line.cells).upper().partition(":"))
            settings[key], rows = value, sections.setdefault(key, [])
        else:
            rows.append(line)

    def fields() -> Fields:
        if (settings.get("TYPE", "TSP").split() or [""])[0] not in ("TSP", "ATSP"):
            raise InstanceError(f"the TYPE is {quoted(settings['TYPE'])}, and not TSP or ATSP")
        if request.machine_count(1) != 1:
            raise InstanceError("a tour has one machine")
        request.notes.append("read as minimum latency from the first node, the return included")
        return _as_latency(_distances(settings, sections, request.scale))

    yield fields


def _distances(settings: dict[str, str], sections: dict[str, list[Line]], scale: int) -> Times:
    n_nodes, kind = (
        count(settings.get("DIMENSION", ""), "DIMENSION", 1),
        settings.get("EDGE_WEIGHT_TYPE", ""),
    )
    if n_nodes > MAX_NODES:
        raise InstanceError(f"there are {n_nodes:,} nodes: the limit is {MAX_NODES:,}")
    if kind == "EXPLICIT":
        [numbers] = to_times([run_together(sections.get("EDGE_WEIGHT_SECTION", []))], scale)
        return _explicit(numbers, n_nodes, settings.get("EDGE_WEIGHT_FORMAT", ""))
    if kind not in DISTANCES or scale != 1:
        known = ", ".join(DISTANCES)
        raise InstanceError(f"EDGE_WEIGHT_TYPE must be EXPLICIT, or {known} without --scale")
    rows = sections.get("NODE_COORD_SECTION", [])
    if len(rows) != n_nodes or any(len(row.cells) != 3 for row in rows):
        raise InstanceError(f"NODE_COORD_SECTION needs {n_nodes} rows of a node and two numbers")
    points = np.empty((2, n_nodes))
    for axis in (0, 1):
        cells, place, _ = column_of(rows, axis + 1)
        for node, value in enumerate(map(parse, cells)):
            if value is None or abs(value) > MAX_COORDINATE:
                raise InstanceError(f"{place(node)}: {quoted(cells[node])} is no coordinate")
            points[axis, node] = value
    return DISTANCES[kind](points).astype(np.int64)


def _explicit(numbers: list[int], n_nodes: int, layout: str) -> Times:
    given = np.ones((n_nodes, n_nodes), bool)
    if layout in TRIANGLES:
        is_upper, offset = TRIANGLES[layout]
        given = (np.triu if is_upper else np.tril)(given, offset)
    elif layout != "FULL_MATRIX":
        raise InstanceError(f"the EDGE_WEIGHT_FORMAT {quoted(layout)} is unknown")
    if len(numbers) != given.sum():
        raise InstanceError(f"{layout} needs {given.sum()} distances, not {len(numbers)}")
    distances = np.zeros(given.shape, np.int64)
    distances[given] = numbers
    return np.where(given, distances, distances.T)


def _as_latency(distances: Times) -> Fields:
    n_nodes, time, latency, tour = len(distances), 0, 0, [0]
    np.fill_diagonal(distances, 0)
    unseen = np.arange(1, n_nodes)
    while len(tour) <= n_nodes:  # to the nearest node each time
        tour.append(unseen[distances[tour[-1], unseen].argmin()] if len(unseen) else 0)
        unseen, time = unseen[unseen != tour[-1]], time + int(distances[tour[-2], tour[-1]])
        latency += time
    check_objective(latency, "the distances")
    initial = distances[0].tolist()
    initial[0] = distances[0, 1:] = (latency + 1) * (n_nodes > 1)
    times = {"release": [0] * n_nodes, "processing": [0] * n_nodes, "setup": distances}
    return {"problem": "parallel-setups", "machines": 1, "initial_setup": initial, **times}
