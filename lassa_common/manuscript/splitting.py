"""Which terms are new infections, and whether a split into F and V meets the next-generation conditions."""

from collections.abc import Iterator

import numpy as np
import sympy as sp
from sympy import Expr

from ..algebra.evaluate import floats
from ..algebra.expressions import Name, Values, definition_of, gradient, leaves
from ..algebra.regions import When
from ..models.disease_free import locate
from ..models.model import Model
from ..models.reproduction import NextGeneration


def infer_new_infections(model: Model) -> dict[Name, Expr]:
    """The gains that come from contact, so are not linear in the states, and that no infected state loses."""
    states = frozenset(model.states)
    terms = {state: list(_terms(model[state], states)) for state in model.infected}
    losses = {_moving(term, states) for each in terms.values() for term in each if _is_loss(term)}

    def is_new(term: Expr) -> bool:
        contact = any(leaves(slope) & states for slope in gradient(term, states).values())
        infectious = not leaves(term).isdisjoint(model.infected)
        return contact and infectious and not _is_loss(term) and _moving(term, states) not in losses

    return {state: sp.Add(*gains) for state, each in terms.items() if (gains := list(filter(is_new, each)))}


def _is_loss(term: Expr) -> bool:
    negative = [
        all(x.as_coeff_Mul()[0].is_negative for x in sp.Add.make_args(factor)) for factor in sp.Mul.make_args(term)
    ]
    return sum(negative) % 2 == 1


def _moving(term: Expr, states: frozenset[Name]) -> frozenset[Expr]:
    return frozenset(factor for factor in sp.Mul.make_args(term) if leaves(factor) & states)


def _terms(expr: Expr, states: frozenset[Name]) -> Iterator[Expr]:
    """The flows in a rate. I*(beta*S - gamma) is two of them, but beta*I*(N - I) is one."""
    for term in sp.Add.make_args(expr):
        moving = _moving(term, states)
        for factor in sorted(moving, key=str):
            inner = definition_of(factor) or factor
            parts = sp.Add.make_args(inner)
            net_rate = any(_is_loss(part) and not leaves(part) & states for part in parts) and any(
                not _is_loss(part) and leaves(part) & states for part in parts
            )
            if net_rate or (len(moving) == 1 and (inner.is_Add or inner != factor)):
                yield from (each for part in parts for each in _terms(term / factor * part, states))
                break
        else:
            yield term


def sign_conditions(ngm: NextGeneration) -> list[tuple[str, sp.Rel]]:
    """What the method needs of the disease-free state, F and V, leaving out what is plainly true."""
    infected = ngm.model.infected
    needs = [(f"the disease-free {state} is negative", x) for state, x in ngm.point.items()]
    needs += [(f"F is negative from {infected[j]} to {infected[i]}", x) for (i, j), x in ngm.F.todok().items()]
    for (i, j), x in ngm.V.todok().items():
        needs += [
            (f"{infected[i]} grows with no new infections", x)
            if i == j
            else (f"V is positive from {infected[j]} to {infected[i]}", -x)
        ]
    relations = [(fault, sp.Ge(x, 0, evaluate=False)) for fault, x in needs if leaves(x) or x.is_negative]
    return [(fault, relation) for fault, relation in relations if not When().proves(relation)]


def broken_conditions(ngm: NextGeneration, values: Values) -> list[str]:
    """How the conditions fail at these values or, with none, at some."""
    conditions = sign_conditions(ngm)
    if not values:
        return [f"{fault} at some values" for fault, relation in conditions if When().counterexample(relation)]
    model, at = ngm.model, {**values, **locate(ngm.model, ngm.point, values)}
    broken = [fault for fault, relation in conditions if floats([relation.lhs], at)[0] < 0]
    if not broken and np.linalg.eigvals(ngm.matrices(values)[1]).real.min() <= 0:
        broken.append("the infected states do not die out when new infections stop")
    if model.uninfected:
        block = floats(model.jacobian(states=model.uninfected), at).reshape(len(model.uninfected), -1)
        if np.isfinite(block).all() and np.linalg.eigvals(block).real.max() > 1e-10 * np.abs(block).max():
            broken.append("the disease-free state is unstable even without infection")
    return broken
