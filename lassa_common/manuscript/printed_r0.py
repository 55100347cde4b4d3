"""Judge what a paper file prints about R0: its formula, its value, its indices and the bifurcation."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
import sympy as sp
from sympy import Expr

from ..algebra import budget
from ..algebra.evaluate import Number, exactly, floats, number, truth
from ..algebra.expressions import Name, let, substitute, symbols_in
from ..algebra.linear import vanishes
from ..algebra.regions import Point, When
from ..audit.claims import Claim, gives_digits
from ..audit.findings import Fault, Finding, Step
from ..audit.record import Audit
from ..display.typeset import tex
from ..models.reproduction import NextGeneration, sensitivity
from .splitting import sign_conditions
from .study import Study

SQUARED = "This is for the square of the spectral radius, a common convention with the same threshold."
_NO_R0 = "There is no disease-free equilibrium, and so no R0 to compare it with."
_WRONG = Fault("result", "The printed R0 is not the spectral radius", "Nor is it the square of the spectral radius.")


def judge_formula(audit: Audit, study: Study) -> Finding:
    statement = "The printed formula is the spectral radius of the next-generation matrix."
    claim, ngm = audit.claim("r0", "printed.r0", statement, tried="" if study.ngm else _NO_R0), study.ngm
    if ngm is None:
        return claim.holds()
    printed = substitute(study.paper.printed["r0"], study.point)
    if _squares(ngm, printed):
        return replace(claim, note=SQUARED).equal(printed, ngm.formula(2))
    if any(x == state for state, x in study.point.items()):
        return replace(claim, tried="The disease-free state has no closed form. Give it under `dfe`.").holds()
    sensible = When(
        *(relation for _, relation in sign_conditions(ngm)), named="values at which F and V have their proper signs"
    )
    given, radius = sensible if sensible.inequalities else None, ngm.formula()
    if radius is not None and budget.within(budget.SYMBOLIC_SECONDS, lambda: vanishes(printed - radius)):
        return claim.equal(printed, radius)

    found = budget.within(budget.SYMBOLIC_SECONDS, lambda: _disagreements(ngm, printed, sensible))
    point, crossed = found or (None, False)
    if point is None:
        support = "It agrees with the spectral radius or its square wherever we looked. That is support, not proof."
        return replace(claim, tried=support if found else "The search for a counterexample ran out of time.").holds()
    if not crossed and study.inferred:
        doubt = (
            "It differs from our R0, but we found no values at which the two fall on opposite sides of 1. "
            "The paper may split F and V differently: give its split under `new_infections`."
        )
        return replace(claim, tried=doubt).holds()
    fault = (
        replace(_WRONG, impact="conclusion", why=f"{_WRONG.why} At some values the two fall on opposite sides of 1.")
        if crossed
        else _WRONG
    )
    if radius is None:
        return _refute_by_bound(claim, ngm, printed, point, fault)
    return claim.equal(printed, radius, given=given, fault=fault)


def _disagreements(ngm: NextGeneration, printed: Expr, region: When) -> tuple[Point | None, bool]:
    """A point at which the formula is neither the radius nor its square, and whether it is ever across 1."""
    names = symbols_in([printed, *ngm.F.values(), *ngm.V.values(), *ngm.point.values()])

    def differs(value: Callable[[Expr], Number], in_threshold: bool = False) -> bool:
        ours, theirs = ngm.value({name: float(value(name)) for name in names}), float(value(printed))
        far = min(abs(theirs - ours), abs(theirs - ours**2)) > 1e-6 * ours > 0
        return far and (not in_threshold or (theirs - 1) * (ours - 1) < -1e-9)

    point = region.search(names, differs, 300)
    return point, point is not None and bool(region.search(names, lambda x: differs(x, True), 600, simplest=False))


def _squares(ngm: NextGeneration, printed: Expr) -> bool:
    square = ngm.formula(2)
    return (
        square is not None
        and square != ngm.formula()
        and bool(budget.within(budget.SYMBOLIC_SECONDS, lambda: vanishes(printed - square)))
    )


def _refute_by_bound(claim: Claim, ngm: NextGeneration, printed: Expr, point: dict, fault: Fault) -> Finding:
    """With no closed form, bound the radius exactly: K v <= s v for a positive v gives radius <= s."""
    ours, theirs = ngm.value(point), number(printed, point)
    digits = 2 + math.ceil(max(0, -math.log10(abs(theirs - ours) / max(ours, theirs))))
    bound, matrix = (
        sp.Rational(f"{(ours + theirs) / 2 if theirs > 0 else ours / 2:.{digits}g}"),
        floats(ngm.K, point).reshape(ngm.K.shape),
    )
    shift = float(bound) if theirs > ours else ours * (1 + 1e-12)
    vector = np.linalg.solve(shift * np.eye(len(matrix)) - matrix, np.ones(len(matrix)))
    v = sp.Matrix([sp.Rational(f"{x:.12f}") * (theirs > ours or x > 1e-7) for x in (vector / vector.max()).tolist()])
    side = sp.Le if theirs > ours else sp.Ge
    bounded = Step(
        f"A vector shows that the spectral radius there, about {ours:.6g}, is "
        f"{'at most' if theirs > ours else 'at least'} {float(bound):g}.",
        [side(image, bound * x, evaluate=False) for image, x in zip(ngm.K * v, v, strict=True)],
        [x > 0 if theirs > ours else x >= 0 for x in v],
    )
    relation = side(let("printed", printed, r"R_0^{\text{printed}}"), bound, evaluate=False)
    return claim.holds(
        relation,
        given=When(point, named="the witness"),
        proof=[],
        premises=[bounded],
        relies_on=["the Collatz-Wielandt bounds"],
        fault=fault,
    )


def judge_numbers(audit: Audit, study: Study) -> list[Finding]:
    """The value and the indices, under the convention (the radius, or its square) that fits most of what is printed."""
    printed, results, values = study.paper.printed, study.results, study.values
    formula = study.ngm.dominant(values) if study.ngm and values else None

    def derived(parameter: Name | None, power: int) -> Expr | float | None:
        if results.r0 is None or (parameter and parameter not in results.sensitivity):
            return None
        if parameter is None:
            return results.r0**power if formula is None else formula**power
        exact = None if formula is None else power * sensitivity(formula, parameter)
        return (
            exact
            if exact is not None and math.isfinite(number(exact, values))
            else power * results.sensitivity[parameter]
        )

    def fits(parameter: Name | None, power: int) -> bool:
        value = derived(parameter, power)
        return value is not None and all(
            truth(x, exactly(values)) for x in gives_digits(let("x", value), numbers[parameter])
        )

    numbers = ({None: printed["r0_value"]} if "r0_value" in printed else {}) | printed.get("sensitivity", {})
    squared = bool(study.ngm and "r0" in printed and _squares(study.ngm, substitute(printed["r0"], study.point)))
    power = max((1, 2), key=lambda k: (sum(fits(each, k) for each in numbers), (k == 2) == squared))
    missing = (
        _NO_R0
        if study.leaks
        else "R0 is zero or a repeated eigenvalue here."
        if values
        else "The file gives no values."
    )
    findings = []
    for parameter, digits in numbers.items():
        key, name = (
            (f"sensitivity-{parameter}", f"The sensitivity index of {parameter}") if parameter else ("r0_value", "R0")
        )
        claim = audit.claim(
            key, "printed." + key.replace("-", "."), f"{name} is {digits}.", note=SQUARED * (power == 2), tried=missing
        )
        fault = Fault(
            "result",
            "Printed numbers do not follow from the values",
            "Rounding or truncating does not give the printed digits.",
        )
        value, label = derived(parameter, power), f"N_{{{tex(parameter)}}}" if parameter else "R_0"
        findings.append(
            claim.holds() if value is None else claim.number(digits, value, values, label=label, fault=fault)
        )
    return findings


def judge_bifurcation(audit: Audit, study: Study) -> Finding:
    printed = study.paper.printed["bifurcation"]
    where = (
        f"It is judged where {study.crossing[0]} = {study.crossing[1]:.6g} gives R0 = 1, with the file's other values."
        if study.crossing
        else ""
    )
    tried = (
        "The zero eigenvalue is not simple, or the quadratic coefficient vanishes."
        if where
        else "We found no values with R0 = 1."
    )
    claim = audit.claim(
        "bifurcation",
        "printed.bifurcation",
        f"At the file's values, the bifurcation at R0 = 1 is {printed}.",
        note=where,
        tried=tried,
    )
    fault = Fault(
        "conclusion", "The bifurcation goes the other way", f"{where} Other values may give the printed direction."
    )
    return claim.reads(printed, study.direction, basis="numeric", fault=fault)
