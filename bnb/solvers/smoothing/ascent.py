"""Climbs a smooth dual by L-BFGS (Nocedal, 1980).

SciPy's would do, but for three things. A band has no exact values, only slopes. What is learnt must
carry over from one band to the next. And without a preconditioner, prices that rise slowly along
the schedule take hundreds of steps to settle.

Products go through einsum, as BLAS would start threads of its own.
"""

from collections import deque
from collections.abc import Callable

import numpy as np

from bnb.kernels.arrays import Floats
from bnb.solvers.smoothing.params import Params

Function = Callable[[Floats], Floats]


def mean_size(values: Floats) -> float:
    return float(np.sqrt(np.square(values).mean()))


def preconditioner(usage: Floats, demands: Floats, params: Params) -> Function:
    """The inverse curvature of a model in which each stage has a capacity for each kind of demand.

    `usage` is by stage and job, and `demands` by kind and job. A dearer job gives way to those that
    share its stages. If they are all dearer, none gives way, so a slope there needs a long step.
    """
    merged = -(-len(usage) // (params.knots * params.stages_per_knot))
    usage = np.add.reduceat(usage, np.arange(0, len(usage), merged), dtype=np.float64)
    usage /= np.maximum(usage.sum(axis=0), 1e-20)
    knots = np.arange(params.knots)[:, None]
    hats = np.maximum(1 - np.abs(np.linspace(0, params.knots - 1, len(usage)) - knots), 0)
    means = (demands[:, None] * np.einsum("ks,sj->kj", hats, usage)).reshape(-1, usage.shape[1])
    loads = np.einsum("sj,aj,bj->abs", usage, demands, demands)
    moments = np.einsum("abs,ks,ls->akbl", loads, hats, hats).reshape(len(means), len(means))
    spread = (1 + params.damping) * moments - np.einsum("aj,bj->ab", means, means)
    inverse = np.linalg.inv(
        spread + (1e-6 * moments.diagonal().mean() + 1e-20) * np.eye(len(means))
    )
    lifted = np.einsum("ab,bj->aj", inverse, means)
    return lambda slope: slope + np.einsum("aj,a->j", lifted, np.einsum("aj,j->a", means, slope))


class Climber:
    def __init__(self, params: Params) -> None:
        self.params = params
        self._history: deque[tuple[Floats, Floats]] = deque(maxlen=params.memory)

    def climb(self, slope_at: Function, n_prices: int, scaled: Function) -> tuple[Floats, Floats]:
        """From zero, and held near it. Returns the point reached, and the slope there."""
        params, point = self.params, np.zeros(n_prices)
        slope = slope_at(point)
        for _ in range(params.steps):
            if mean_size(slope) < params.flat_slope:
                break
            step = self._direction(slope, scaled)
            step *= params.longest_step / max(np.abs(step).max(), params.longest_step)
            for cutbacks in range(params.most_cutbacks + 1):
                after = slope_at(point + step) - (point + step) / params.reach
                rise, last_rise = _dot(slope, step), _dot(after, step)
                if last_rise >= -params.overshoot * abs(rise) or cutbacks == params.most_cutbacks:
                    break
                step *= max(rise / (rise - last_rise), 0.1)
            if rise - last_rise > 1e-12:
                self._history.append((step, slope - after))
            point, slope = point + step, after
        return point, slope

    def _direction(self, slope: Floats, scaled: Function) -> Floats:
        direction, shares = slope.copy(), []
        for step, fall in reversed(self._history):
            shares.append(_dot(step, direction) / _dot(step, fall))
            direction -= shares[-1] * fall
        size = 0.5
        if self._history:
            step, fall = self._history[-1]
            size = _dot(step, fall) / _dot(fall, scaled(fall))
        direction = size * scaled(direction)
        for (step, fall), share in zip(self._history, reversed(shares), strict=True):
            direction += (share - _dot(fall, direction) / _dot(step, fall)) * step
        return direction


def _dot(one: Floats, other: Floats) -> float:
    return float(np.einsum("j,j", one, other))
