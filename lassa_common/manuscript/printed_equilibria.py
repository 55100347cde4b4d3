"""Judge the equilibria that a paper file prints."""

import sympy as sp
from sympy import Expr

from ..algebra import budget
from ..algebra.expressions import Name, derivative, leaves, let, substitute, symbols_in, unfold
from ..algebra.linear import vanishes
from ..algebra.polynomials import factors, tidy
from ..algebra.regions import When
from ..audit.findings import Fault, Finding, Step, same
from ..audit.record import Audit
from ..display.typeset import tex
from ..models.disease_free import leaks
from .study import Study


def judge_dfe(audit: Audit, study: Study) -> Finding:
    printed = study.paper.printed["dfe"]
    claim = audit.claim("dfe", "printed.dfe", "The printed point is a disease-free equilibrium.")
    if study.leaks:
        fault = Fault(
            "conclusion", "There is no disease-free equilibrium", "Infection enters even when no one is infected."
        )
        return claim.holds(same(study.leaks, 0), fault=fault)
    point = study.point | substitute(printed, study.point)
    # A model may have other disease-free equilibria than the one that we chose.
    is_another = all(point[state] == 0 for state in study.model.infected) and not leaks(study.model, point)
    if not is_another and any(x == state for state, x in study.point.items()):
        return claim.holds(
            same(substitute(study.model.odes, point), 0), same([point[x] for x in study.model.infected], 0)
        )
    return claim.equal(
        {state: point[state] for state in printed},
        point if is_another and not all(vanishes(point[x] - study.point[x]) for x in point) else study.point,
        fault=Fault(
            "result",
            "The disease-free state is misprinted",
            "The printed point is not a steady state with no infection.",
        ),
    )


def judge_endemic(audit: Audit, study: Study) -> Finding:
    model, printed = study.model, study.paper.printed["endemic"]
    tried = "We could not settle these components. Give a formula in the parameters for every state."
    claim = audit.claim("endemic", "printed.endemic", "The printed point is an endemic equilibrium.", tried=tried)
    fault = Fault(
        "result", "The endemic state is misprinted", "The printed components do not describe an endemic steady state."
    )
    totals = list(study.laws * sp.Matrix([state - x for state, x in study.point.items()]))
    explicit = _resolved(printed)
    if len(explicit) == len(model.states):
        rates = [let("rate", substitute(rate, explicit), f"{tex(state)}'") for state, rate in model.odes.items()]
        balance = Step("Every rate vanishes there.", same(rates + substitute(totals, explicit), 0))
        infection = sp.Add(*(explicit[state] for state in model.infected))
        present = When(*(x > 0 for x in explicit.values() if leaves(x)))
        if vanishes(infection):
            return claim.holds(sp.Gt(infection, 0, evaluate=False), fault=fault)
        # Prefer a witness at which the printed point is positive, but one that never is positive is wrong too.
        return claim.holds(balance, given=present if present.search([], lambda _: True, 300) else None, fault=fault)
    zeros = {state: x for state, x in printed.items() if x == 0}
    solved = budget.within(
        budget.SYMBOLIC_SECONDS / 3, lambda: _parametrise(substitute(model.rates + totals, zeros), model.states)
    )
    # A root picks one of several equilibria, so failing at another would be no fault.
    if solved is None or any(not power.exp.is_Integer for x in printed.values() for power in unfold(x).atoms(sp.Pow)):
        return claim.holds()
    steady = When(zeros, solved, named="any equilibrium with these states present", equilibrium=model)
    return claim.equal(printed, {state: state for state in printed}, given=steady, against="the state", fault=fault)


def _resolved(printed: dict[Name, Expr]) -> dict[Name, Expr]:
    """The components that come down to the parameters, perhaps through one another."""
    done: dict[Name, Expr] = {}
    while ready := {
        state: x for state, x in printed.items() if state not in done and leaves(x) & printed.keys() <= done.keys()
    }:
        done |= substitute(ready, done)
    return done


def _parametrise(equations: list[Expr], states: list[Name]) -> dict[Name, Expr] | None:
    """Solve each equation for some name in which it is linear, to reach every equilibrium with its states positive."""
    solved: dict[Name, Expr] = {}
    for equation in equations:
        constant, found = factors(unfold(substitute(equation, solved)))
        if constant == 0:
            continue
        parts = [part for part, power in found if power > 0 and not When().proves(sp.Gt(part**2, 0, evaluate=False))]
        if len(parts) != 1:
            return None
        slopes = {name: derivative(parts[0], name) for name in symbols_in(parts)}
        linear = [
            name
            for name, slope in slopes.items()
            if name not in leaves(slope) and When().proves(sp.Gt(slope**2, 0, evaluate=False))
        ]
        if not linear:
            return None
        name = min(linear, key=lambda x: (x in states, sum(x in leaves(each) for each in equations)))
        step = {name: tidy(-substitute(parts[0], {name: 0}) / slopes[name])}
        solved = substitute(solved, step) | step
    return solved
