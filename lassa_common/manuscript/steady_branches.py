"""The equilibria with infection, as regions in which each equation has been solved for a state or a parameter."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations, islice

import sympy as sp
from sympy import Expr

from ..algebra.expressions import Name, derivative, leaves, substitute, symbols_in, unfold
from ..algebra.linear import vanishes
from ..algebra.polynomials import factors, tidy
from ..algebra.regions import When
from ..models.model import Model

MOST_BRANCHES = 24
Solved = dict[Name, Expr]


@dataclass
class Branch:
    """`region` is None where we could not solve the equations."""

    absent: frozenset[Name]
    region: When | None


def branches(model: Model, equations: Sequence[Expr]) -> list[Branch]:
    """Together they hold every equilibrium with some infection. Those with all infected states present come first."""
    found = []
    for absent in supports(model):
        zeros = dict.fromkeys(sorted(absent, key=str), sp.S.Zero)
        for solved in islice(_solve(substitute(list(equations), zeros), model, zeros), MOST_BRANCHES):
            words = "an endemic equilibrium" if not absent else "an equilibrium with some infected states absent"
            found.append(Branch(absent, None if solved is None else When(solved, named=words, equilibrium=model)))
    return found


def supports(model: Model) -> list[frozenset[Name]]:
    """The sets of infected states that can be absent together while others are present."""
    matrix = sp.Matrix([[int(x in leaves(model[y])) for x in model.infected] for y in model.infected])
    groups = [[model.infected[k] for k in block] for block in matrix.strongly_connected_components()]
    if len(groups) == 1:  # a shared total can link states that do not infect each other
        groups = [[state] for state in model.infected] if len(model.infected) <= 8 else groups
    chosen = (sum(each, []) for size in range(1, len(groups)) for each in combinations(groups, size))
    closed = (
        frozenset(absent)
        for absent in islice(chosen, 300)
        if all(vanishes(substitute(model[state], dict.fromkeys(absent, 0))) for state in absent)
    )
    return [frozenset(), *islice(closed, MOST_BRANCHES)]


def _solve(equations: list[Expr], model: Model, solved: Solved) -> Iterator[Solved | None]:
    """Take the simplest equation next, and follow each of its factors that can vanish."""
    pending = [(parts, each) for each in equations if (parts := _vanishing(each, model)) is not None]
    if not pending:
        yield solved
        return
    choices = [([_pivot(part, model) for part in parts], each) for parts, each in pending]
    pivots, equation = min(choices, key=lambda pair: (max([x[0] for x in pair[0]], default=(-1,)), len(pair[0])))
    rest = [each for _, each in pending if each is not equation]
    for _, step in pivots:
        if step is None:
            yield None
            continue
        others, known = substitute(rest, step), substitute(solved, step)
        if not any(x.has(sp.nan, sp.zoo) for x in [*others, *known.values()]):
            yield from _solve(others, model, tidy(known) | step)


def _vanishing(equation: Expr, model: Model) -> list[Expr] | None:
    """The factors that can be zero, or None if the equation always holds. An uninfected state can be empty."""
    constant, found = factors(unfold(equation))
    if constant == 0:
        return None
    parts = [part for part, power in found if power > 0 and (part in model.uninfected or not _is_nonzero(part))]
    return sorted(parts, key=lambda part: part in model.uninfected)


def _is_nonzero(expr: Expr) -> bool:
    return any(When().proves(side(expr, 0, evaluate=False)) for side in (sp.Gt, sp.Lt))


def _pivot(part: Expr, model: Model) -> tuple[tuple[int, ...], Solved | None]:
    """A solution of part = 0 with its rank: for a state if it can be, and with the simplest coefficient."""
    states, ranked = set(model.states), []
    for name in symbols_in([part]):
        if name not in leaves(slope := derivative(part, name)):
            kind = name not in states, len(leaves(slope) & states) if name in states else not _is_nonzero(slope)
            ranked.append(
                ((*kind, len(leaves(part) & states), name in model.infected[-1:], sp.count_ops(slope)), name, slope)
            )
    if not ranked:
        return (2,), None
    rank, name, slope = min(ranked, key=lambda each: each[0])
    return rank, {name: tidy(-substitute(part, {name: 0}) / slope)}


def completed(model: Model, equations: Sequence[Expr], known: Solved) -> Solved | None:
    """Every state from those that are `known`, if the equations give each in turn."""
    while missing := [state for state in model.states if state not in known]:
        steps = []
        for equation in substitute(list(equations), known):
            parts = [x for x, power in factors(unfold(equation))[1] if power > 0 and leaves(x) & set(missing)]
            parts = [x for x in parts if x not in missing and not _is_nonzero(x)]
            unknown = leaves(parts[0]) & set(missing) if len(parts) == 1 else ()
            slopes = {x: derivative(parts[0], x) for x in missing if x in unknown}
            steps += [
                (len(unknown), x, -substitute(parts[0], {x: 0}) / s)
                for x, s in slopes.items()
                if x not in leaves(s) and not vanishes(s)
            ]
        if not steps:
            return None
        _, state, formula = min(steps, key=lambda each: each[0])
        known = substitute(known, {state: formula}) | {state: formula}
    return known
