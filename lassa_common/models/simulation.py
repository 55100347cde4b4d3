"""Time courses, with LSODA, which switches to a stiff method where it must."""

import warnings
from collections.abc import Sequence

import numpy as np
from scipy.integrate import ODEintWarning, odeint

from ..algebra.expressions import Name, Values
from .model import Model


class SimulationError(ArithmeticError):
    """The solver could not follow the solution."""


def simulate(
    model: Model, values: Values, times: Sequence[float] | np.ndarray, rtol: float = 1e-10, partial: bool = False
) -> dict[Name, np.ndarray]:
    """Each state at `times`. `values` holds the parameters and the initial states.

    A solution that cannot be followed to the end is an error or, with `partial`, nan from there on.
    """
    field = model.compiled(*(float(values[name]) for name in model.parameters))
    start = [float(values[state]) for state in model.states]
    atol = rtol * 1e-6 * min((abs(x) for x in start if x), default=1.0)

    def solve(until: int) -> np.ndarray | None:
        with warnings.catch_warnings():
            warnings.simplefilter("error", ODEintWarning)
            try:
                path = odeint(
                    field,
                    start,
                    times[:until],
                    rtol=rtol,
                    atol=atol,
                    mxstep=20_000,
                )
            except (ODEintWarning, ArithmeticError, ValueError, TypeError):
                return None
        return path if np.abs(path).max() < 1e100 else None

    path = solve(len(times))
    if path is None:
        if not partial:
            raise SimulationError(f"The solution blows up or is undefined before t = {times[-1]:g}.")
        path, good, bad = np.full((len(times), len(start)), np.nan), 1, len(times)
        path[0] = start
        while bad - good > 1:
            middle = (good + bad) // 2
            if (found := solve(middle)) is None:
                bad = middle
            else:
                good, path[:middle] = middle, found
    return dict(zip(model.states, path.T, strict=True))
