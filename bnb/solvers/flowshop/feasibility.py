"""A first order that meets the deadlines."""

import numpy as np

from bnb.kernels.arrays import Indices, Mask, Values
from bnb.kernels.flowshop.annealing import anneal
from bnb.kernels.flowshop.shop import Relations
from bnb.kernels.flowshop.urgent_tree import UrgentTree
from bnb.kernels.runtime.control import INFINITE
from bnb.kernels.search.tree import Tree
from bnb.solvers.constraints.feasibility import Feasibility
from bnb.solvers.encoding import Plan, plan_of
from bnb.solvers.flowshop.encoding import FlowshopEncoding
from bnb.solvers.solver import Context


class FlowshopFeasibility(Feasibility):
    """A job's start is that on machine 1."""

    def __init__(
        self, run: Context, encoding: FlowshopEncoding, typical_time: float, reach: int
    ) -> None:
        self.shop, self.deadline, self.reach = encoding.shop, encoding.deadline, reach
        super().__init__(run, encoding.order, self.deadline - self.shop.times[:, 2], typical_time)

    def extend(self, plan: Plan, jobs: Indices) -> Plan:
        return plan_of(np.append(plan[:, 0], jobs))

    def starts(self, plan: Plan) -> Values:
        ends: Values = self.shop.ends(plan[:, 0])[plan[:, 0].argsort(), 1]
        return ends - self.shop.times[:, 2]

    def lateness(self, plan: Plan) -> int:
        return self.shop.lateness(plan[:, 0])

    def anneal(self, plan: Plan, moves: int, hot: float, cold: float) -> Plan:
        course = moves, hot, cold, self.reach, self.seed
        return plan_of(anneal(self.shop, self.run.control, plan[:, 0], *course))

    def urgent(self) -> Mask:
        return self.deadline < INFINITE

    def tree(self, urgent: Mask) -> Tree:
        return UrgentTree(Relations(self.shop, self.run.control, False, False, 0, 0), urgent)
