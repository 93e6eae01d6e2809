"""The root bound, and the fractional program that raises it."""

from bnb.kernels.unit_delay.fractional import refutes
from bnb.kernels.unit_delay.prefix import OwnedPrefix
from bnb.problems.unit_delay import UnitDelay
from bnb.solvers.solver import Bound, Context
from bnb.solvers.unit_delay.encoding import UnitDelayEncoding
from bnb.solvers.unit_delay.params import Params


def named_bounds(instance: UnitDelay) -> dict[str, Bound]:
    return {"LB": Bound(lambda: UnitDelayEncoding(instance).root_bound)}


def refute(run: Context, params: Params, encoding: UnitDelayEncoding, least: int, work: int) -> int:
    """Refute targets from `least` on, in strides that grow with success. Returns the first left."""

    def is_refuted(target: int) -> bool:
        shop, room = encoding.shop(target), run.control.spare() // params.bytes_per_arc
        arcs = shop.n_jobs * shop.n_kinds
        fits = arcs <= min(params.most_root_arcs, room, work // params.fewest_root_steps)
        if target >= run.cutoff or not fits:
            return False
        return refutes(OwnedPrefix(shop), target, work // arcs, run.control)

    stride = 1
    while stride:
        run.control.check()
        if is_refuted(least + stride - 1):
            least, stride = least + stride, 2 * stride
            run.raise_bound(least)
        else:
            stride = 1 if stride > 1 else 0
    return least
