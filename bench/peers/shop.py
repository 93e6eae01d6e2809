"""An instance as the models read it: plain lists, with the defaults filled in."""

from collections.abc import Callable
from functools import wraps
from typing import Any

import bnb


class DoesNotApply(Exception):
    """The model cannot express this instance, or would be far too large."""


def require(condition: object) -> None:
    if not condition:
        raise DoesNotApply


class Shop:
    """No job ends after `horizon`. If the objective is a last end, it is at least `floor`."""

    def __init__(self, instance: bnb.Instance, horizon: int) -> None:
        data = instance.to_dict()
        self.fields = data.keys() - {"problem", "names", "machines"}
        self.n_jobs, self.machines, self.horizon = instance.n_jobs, instance.machines, horizon
        self.jobs = range(self.n_jobs)
        zeros, blanks = [0] * self.n_jobs, [None] * self.n_jobs

        self.p1, self.p2 = data.get("p1"), data.get("p2")
        self.s1, self.s2 = data.get("s1", zeros), data.get("s2", zeros)
        self.delay, self.delivery = data.get("delay"), data.get("delivery")
        self.release, self.processing = data.get("release"), data.get("processing")
        self.setup = data.get("setup")
        self.weight, self.due = data.get("weight", [1] * self.n_jobs), data.get("due", zeros)

        deadlines = data.get("deadline", blanks)
        self.deadline = [horizon if time is None else min(time, horizon) for time in deadlines]
        self.precedence, self.frozen = data.get("precedence", []), data.get("frozen", [])
        self.available = data.get("available", [0] * self.machines)
        self.breaks = data.get("breaks", [[]] * self.machines)
        self.eligible = [each or range(self.machines) for each in data.get("eligible", blanks)]
        self.has_alike_machines = not self.fields & {"breaks", "eligible"}

        simple = {"unit-delay": ["LB"], "heads-tails": ["LB0", "LB2"]}.get(instance.problem)
        self.floor = max(bnb.lower_bounds(instance, simple).values()) if simple else 0

    @property
    def is_plain_makespan(self) -> bool:
        return self.delivery is not None and not any(self.release + self.delivery)

    def cost(self, job: int, end: int) -> int:
        return self.weight[job] * max(end - self.due[job], 0)


FLOWSHOP = "p1 p2 s1 s2 deadline precedence frozen available"
PARALLEL = "release processing delivery weight due deadline precedence"


def takes(*fields: str) -> Callable[[Callable[[Shop], Any]], Callable[[Shop], Any]]:
    """Keeps a model from an instance that has other fields, which it would silently ignore."""

    def guard(model: Callable[[Shop], Any]) -> Callable[[Shop], Any]:
        @wraps(model)
        def guarded(shop: Shop) -> Any:
            require(shop.fields <= set(" ".join(fields).split()))
            return model(shop)

        return guarded

    return guard
