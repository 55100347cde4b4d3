"""The bifurcation at R0 = 1: where it is, and its direction (Castillo-Chavez and Song)."""

import math
from functools import cache

import numpy as np
import sympy as sp
from scipy.optimize import brentq
from sympy import Expr

from ..algebra.evaluate import floats
from ..algebra.expressions import Name, Values, derivative, substitute
from ..algebra.linear import solve_matrix
from .disease_free import locate
from .model import Model
from .reproduction import NextGeneration


def centre_manifold(model: Model, point: Values, parameter: Name, v: sp.Matrix, w: sp.Matrix) -> tuple[Expr, Expr]:
    """a = sum v_k w_i w_j d2f_k/dx_i dx_j and b = sum v_k w_i d2f_k/dx_i dp, with `point` moving as p does.

    v and w are left and right null vectors of the Jacobian. If v.w > 0, the bifurcation is backward where a > 0.
    """
    # They are derivatives of v.f along the line point + s w. Stand-ins keep v and w from being differentiated.
    s, weights, along = sp.Dummy(), *([sp.Dummy() for _ in model.states] for _ in "vw")
    line = {state: point.get(state, state) + s * step for state, step in zip(model.states, along, strict=True)}
    projected = sp.Add(*(weight * rate for weight, rate, x in zip(weights, model.rates, v, strict=True) if x != 0))
    first = derivative(substitute(projected, line), s)
    a, b = substitute(derivative(first, s), {s: 0}), derivative(substitute(first, {s: 0}), parameter)
    vectors = dict(zip(weights + along, [*v, *w], strict=True))
    return substitute(a, vectors), substitute(b, vectors)


def null_vectors(matrix: sp.Matrix, unit: int) -> tuple[sp.Matrix, sp.Matrix]:
    """The left and right null vectors of a symbolic matrix of corank one, each with a 1 at position `unit`."""

    def right(each: sp.Matrix) -> sp.Matrix:
        others = [column for column in range(each.cols) if column != unit]
        return solve_matrix(each[:, others], -each[:, unit]).row_insert(unit, sp.ones(1, 1))

    return right(matrix.T), right(matrix)


def threshold(ngm: NextGeneration, values: Values, parameter: Name) -> float | None:
    """The nearest value of the parameter at which R0 = 1, if there is one."""

    @cache
    def excess(x: float) -> float:
        return ngm.value({**values, parameter: x}) - 1

    start = float(values[parameter]) or 1e-3
    ceiling = 1.0 if parameter.range == "fraction" else math.inf
    for step in range(25):
        for ratio in (2.0, 0.5):
            ends = [min(start * ratio**power, ceiling) for power in (step, step + 1)]
            if excess(ends[0]) * excess(ends[1]) <= 0:
                root = brentq(excess, min(ends), max(ends), xtol=1e-300, rtol=1e-14)
                if abs(excess(root)) < 1e-8:  # a pole changes sign too
                    return root
    return None


def direction(ngm: NextGeneration, critical: Values, parameter: Name, laws: sp.Matrix | None = None) -> str | None:
    """Forward or backward, where R0 = 1; None if the zero eigenvalue is not simple, or a is zero or undefined."""
    model, point = ngm.model, locate(ngm.model, ngm.point, critical)
    at, infected = {**critical, **point}, [model.states.index(state) for state in model.infected]
    matrix = floats(model.jacobian(), at).reshape(len(point), -1)
    w = _null_vector(np.vstack([matrix, np.array(laws, dtype=float)]) if laws else matrix)
    v_infected = _null_vector(matrix[np.ix_(infected, infected)].T)
    if w is None or v_infected is None or abs(v_infected @ w[infected]) < 1e-14:
        return None
    v, w = np.zeros(len(w)), w * np.sign(w[infected].sum())
    v[infected] = v_infected / (v_infected @ w[infected])
    a, _ = centre_manifold(
        model, dict.fromkeys(model.infected, 0), parameter, sp.Matrix(v.tolist()).applyfunc(sp.Rational), sp.Matrix(w)
    )
    terms = floats(sp.Add.make_args(a), at)
    return ("backward" if terms.sum() > 0 else "forward") if abs(terms.sum()) > 1e-9 * np.abs(terms).sum() else None


def _null_vector(matrix: np.ndarray) -> np.ndarray | None:
    if not np.isfinite(matrix).all():
        return None
    _, singular, vectors = np.linalg.svd(matrix)
    return None if len(singular) > 1 and singular[-2] <= 1e-12 * singular[0] else vectors[-1]
