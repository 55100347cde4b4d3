"""Judge the equilibria that a paper file prints, and the equation that its endemic states are said to solve."""

import math
from dataclasses import replace

import numpy as np
import sympy as sp
from sympy import Expr

from ..algebra import budget
from ..algebra.expressions import Name, Values, derivative, leaves, let, substitute, symbols_in, unfold
from ..algebra.linear import vanishes
from ..algebra.regions import When
from ..audit.claims import Claim
from ..audit.findings import Fault, Finding, Step, same
from ..audit.record import Audit
from ..display.typeset import tex
from ..models.disease_free import locate
from ..models.model import TIME
from .free_states import resolved
from .printed_digits import NO_VALUES, Computed, judge_digits
from .printed_r0 import shown
from .steady_branches import Branch, branches, completed, supports
from .study import Study

NEEDS_REST = "This needs a steady state, and the model is seasonal."
_DFE = Fault("result", "The disease-free state is misprinted", "It is not a steady state with no infection.")
_ENDEMIC = Fault("result", "The endemic state is misprinted", "No steady state with infection has these components.")


def judge_free_state(audit: Audit, study: Study, key: str) -> Finding:
    model, statement = study.model, "The printed point is a disease-free equilibrium."
    claim = replace(study.claim(audit, key, statement, tried=NO_VALUES), depends_on=[])
    if study.averaged and TIME in symbols_in(
        substitute([study.averaged.seasonal[x] for x in model.uninfected], dict.fromkeys(model.infected, 0))
    ):
        return replace(claim, tried=NEEDS_REST).holds()
    numbers, formulas = _by_kind(study, "dfe")
    if entering := {x: rate for x, rate in study.leaks_in(study.assumed).items() if x in model.infected}:
        fault = Fault(
            "conclusion", "There is no disease-free equilibrium", "Infection enters even when no one is infected."
        )
        return claim.holds(same(entering, 0), given=shown(study.assumed), fault=fault)
    if numbers and study.values:

        def computed(at: Values) -> list[float]:
            return [locate(model, study.point, at)[state] for state in numbers]

        digits = {tex(state): x + ".0" * (len(x) == 1) for state, x in numbers.items()}
        meaning = Computed(computed, note="It is right at the file's values.")
        finding = judge_digits(claim, digits, [meaning], study.values, study.paper.rounding)
        if finding.verdict != "confirmed" or not (study.leaks or any(formulas.values())):
            return finding
    elif numbers:
        return claim.holds()
    ours = {state: x for state, x in study.point.items() if state not in formulas}
    point = resolved({x: each for x, each in ours.items() if x != each} | formulas)
    if point.keys() < set(model.states) or any(leaves(x) & model.odes.keys() for x in point.values()):
        point = (
            resolved(ours | substitute(formulas, study.point))
            if not any(x == each for x, each in study.point.items())
            else {}
        )
    if not point:
        return replace(claim, tried="The other states have no closed form. Print every state, or add `dfe`.").holds()
    if all(vanishes(substitute(point[x] - study.point[x], study.assumed.fixed)) for x in point) and not study.leaks_in(
        study.assumed
    ):
        return _where_present(claim, study, point, _DFE) or claim.equal(
            {x: point[x] for x in formulas}, study.point, given=shown(study.assumed)
        )
    rates = [let("rate", substitute(rate, point), f"{tex(state)}'") for state, rate in model.odes.items()]
    totals = [] if study.reading and study.reading.state.guessed else substitute(_totals(study), point)
    balance = same([*rates, *totals, *(point[state] for state in model.infected)], 0)
    if all(map(study.assumed.proves, balance)):  # another disease-free state than the one that we chose
        return _where_present(claim, study, point, _DFE) or claim.holds(
            Step("Every rate vanishes there.", balance), given=shown(study.assumed)
        )
    if study.leaks_in(study.assumed) or any(x == state for state, x in study.point.items()):
        return claim.holds(balance, given=shown(study.assumed), fault=_DFE)
    return claim.equal({x: point[x] for x in formulas}, study.point, given=shown(study.assumed), fault=_DFE)


def _by_kind(study: Study, key: str) -> tuple[dict[Name, str], dict[Name, Expr]]:
    """The printed numbers and the printed formulas. A running total has no steady value to compare."""
    printed = {state: x for state, x in study.paper.printed[key].items() if state in study.model.odes}
    numbers = {state: x for state, x in printed.items() if isinstance(x, str)}
    return numbers, {state: x for state, x in printed.items() if state not in numbers}


def _totals(study: Study) -> list[Expr]:
    """What vanishes where the conserved totals are those of the disease-free state."""
    return list(study.conserved * sp.Matrix([state - x for state, x in study.point.items()]))


def _where_present(claim: Claim, study: Study, point: dict[Name, Expr], fault: Fault) -> Finding | None:
    """None if the point is real and non-negative somewhere. The claim then says so, unless it is so everywhere."""
    signs = [sp.Ge(x, 0, evaluate=False) for x in point.values()]
    if not (unsure := [each for each in signs if not study.assumed.proves(each) or _has_root(each.lhs)]):
        return None
    present = study.assumed & When(*unsure)
    if (study.values and When(*unsure).contains(study.values)) or present.search(
        [], lambda _: True, simplest=False
    ) is not None:
        if any(study.assumed.refutation(each, 50) is not None for each in unsure):
            claim.depends_on = [*claim.depends_on, "where it is not negative"]
        return None
    fault = replace(fault, why="A component is negative at all values.")
    for each in unsure:
        if proof := _always_negative(each.lhs, study.assumed):
            return claim.holds(each, given=shown(study.assumed), premises=proof, fault=fault)
    return replace(
        claim, tried="We found no values at which it is real and non-negative, and no proof that none exist."
    ).holds()


def _has_root(expr: Expr) -> bool:
    return any(x.exp.is_Rational and not x.exp.is_Integer for x in unfold(expr).atoms(sp.Pow))


def _always_negative(expr: Expr, region: When) -> list[Step]:
    """Directly or, for a + b sqrt(d), because b < 0 and the root outweighs a."""
    options = [[Step("It is never positive:", sp.Lt(expr, 0, evaluate=False))]]
    for root in (x for x in unfold(expr).atoms(sp.Pow) if x.exp == sp.S.Half):
        linear = unfold(expr).xreplace({root: (r := Name("root"))})
        a, b = substitute(linear, {r: 0}), derivative(linear, r)
        if r not in leaves(b):
            signs = sp.Lt(b, 0, evaluate=False), sp.Gt(b**2 * root.base, a**2, evaluate=False)
            options.append([Step("The root is subtracted, and outweighs the rest.", signs)])
    return next((steps for steps in options if all(map(region.proves, steps[0].relations))), [])


def judge_endemic_state(audit: Audit, study: Study, key: str) -> Finding:
    tried = "We could not settle these components. Give a formula in the parameters for every state."
    claim = study.claim(audit, key, "The printed point is an endemic equilibrium.", tried=tried)
    numbers, formulas = _by_kind(study, "endemic")
    if study.averaged or (numbers and not study.values):
        return replace(claim, tried=NEEDS_REST if study.averaged else NO_VALUES).holds()
    if numbers:
        finding = _in_numbers(claim, study, numbers, [state for state, x in formulas.items() if x == 0])
        if finding.verdict != "confirmed" or not any(formulas.values()):
            return finding
    if not formulas:
        return replace(claim, tried="Only running totals are printed, and they have no steady value.").holds()
    return _in_formulas(claim, study, formulas)


def _in_numbers(claim: Claim, study: Study, numbers: dict[Name, str], zeros: list[Name]) -> Finding:
    model, digits = study.model, {tex(state): x for state, x in numbers.items()} | {tex(x): "0.000000" for x in zeros}
    states, target = [*numbers, *zeros], np.array(list(map(float, digits.values())))

    def nearest(at: Values) -> list[float]:
        found = study.results.equilibria if at is study.values else study.equilibria_at(at, study.results.complete)
        points = [[each.state[x] for x in states] for each in found if any(each.state[x] for x in model.infected)]
        distance = [np.abs((point - target) / (np.abs(point) + np.abs(target) + 1e-300)).sum() for point in points]
        return points[int(np.argmin(distance))] if points else [math.nan] * len(states)

    if study.results.complete and math.isnan(nearest(study.values)[0]) and abs((study.results.r0 or 0) - 1) > 0.05:
        fault = replace(_ENDEMIC, why="Exact solving at the file's values gives no equilibrium with infection.")
        return claim.reads("an endemic equilibrium", "none", basis="numeric", fault=fault)
    unsure = "The numerical search gave no such equilibrium, but it may have missed one."
    meanings = [Computed(nearest, note="It is right at the file's values.")]
    if study.rests_on_guess or not (study.results.complete or len(states) == len(model.states)):
        meanings.insert(0, Computed(nearest, note=unsure, doubtful=True))
    return judge_digits(replace(claim, tried=unsure), digits, meanings, study.values, study.paper.rounding)


def _equations(study: Study) -> list[Expr]:
    return substitute([*study.model.rates, *_totals(study)], study.given.fixed)


def _branches(study: Study) -> list[Branch]:
    """Those that we could not solve, and those that are not known to be empty."""
    found = budget.within(budget.SYMBOLIC_SECONDS, lambda: branches(study.model, _equations(study)))
    kept = []
    for each in [Branch(frozenset(), None)] if found is None else found:
        region = each.region and study.given & each.region
        if not (region and any(study.given.proves(x.negated) for x in region.hypotheses)):
            kept.append(Branch(each.absent, region))
    return kept


def _in_formulas(claim: Claim, study: Study, printed: dict[Name, Expr]) -> Finding:
    model, explicit = study.model, resolved({x: each for x, each in printed.items() if x != each})
    rooted = any(map(_has_root, substitute(list(printed.values()), {})))
    point = explicit if explicit.keys() == set(model.states) else None
    if point is None and rooted and explicit.keys() == printed.keys():
        point = budget.within(budget.SYMBOLIC_SECONDS / 2, lambda: completed(model, _equations(study), explicit))
    balance = None
    if point is not None:
        rates = [let("rate", substitute(rate, point), f"{tex(state)}'") for state, rate in model.odes.items()]
        balance = Step("Every rate vanishes there.", same(rates + substitute(_totals(study), point), 0))
        infection = sp.Add(*(point[state] for state in model.infected))
        if vanishes(infection):
            return claim.holds(Step("Some are infected:", sp.Gt(infection, 0, evaluate=False)), fault=_ENDEMIC)
        if all(map(study.given.proves, balance.relations)):
            return _where_present(claim, study, point, _ENDEMIC) or claim.holds(balance, given=shown(study.given))
    found = _branches(study)
    solved = [each.region for each in found if each.region]
    for region in solved:
        if all(region.proves(x) for x in same(printed, {state: state for state in printed})):
            absent = next(each.absent for each in found if each.region is region)
            claim.depends_on = [*claim.depends_on, *["where some infected states are absent"] * bool(absent)]
            return claim.equal(printed, _solutions(printed, region), given=region)
    # A root picks one of several equilibria, so failing at another would be no fault.
    if study.reading and study.reading.state.guessed and study.conserved:
        return replace(
            claim, tried="It depends on the size of a population, which the file leaves open. Add `dfe`."
        ).holds()
    if len(solved) == len(found) and not (
        rooted and any(x not in model.odes for each in solved for x in each.stated.keys() - study.given.stated.keys())
    ):
        for region in solved:
            if region.search(model.states, lambda _: True, simplest=False) is not None:
                return claim.equal(printed, _solutions(printed, region), given=region, fault=_ENDEMIC)
    if balance and point and (point is explicit or len(supports(model)) == 1):
        present = study.given & When(*(sp.Gt(x, 0, evaluate=False) for x in point.values() if leaves(x)))
        # Prefer a witness at which the printed point is positive, but one that never is positive is wrong too.
        return claim.holds(
            balance, given=present if present.search([], lambda _: True, 300) else shown(study.given), fault=_ENDEMIC
        )
    return claim.holds()


def _solutions(printed: dict[Name, Expr], region: When) -> dict[Name, Expr]:
    """Each state's formula in the parameters, if it has one, and otherwise the state."""
    states = set(region.equilibrium.states if region.equilibrium else ())
    return {x: each if not leaves(each := region.fixed.get(x, x)) & states else x for x in printed}


def judge_endemic_equation(audit: Audit, study: Study, key: str) -> Finding:
    tried = "We could not solve the steady-state equations, even for the parameters."
    claim = study.claim(audit, key, "The printed expression is zero at every endemic equilibrium.", tried=tried)
    if study.averaged:
        return replace(claim, tried=NEEDS_REST).holds()
    printed, found = study.paper.printed[key], _branches(study)
    zero = sp.Eq(printed, 0, evaluate=False)
    live = [
        x
        for x in found
        if not x.region or x.region.search(study.model.states, lambda _: True, simplest=False) is not None
    ]
    fullest = [each.region for each in live if len(each.absent) == min(len(x.absent) for x in live)]
    if vanishes(printed):
        return replace(claim, tried="The expression is zero everywhere, so it says nothing.").holds()
    if not fullest or not all(fullest):
        return claim.holds()
    fault = Fault("result", "The endemic equation is misprinted", "An equilibrium with infection does not solve it.")
    everywhere = all(region and region.proves(zero) for region in fullest)
    if not everywhere and (_has_root(printed) or any(each.region and each.region.proves(zero) for each in live)):
        return replace(claim, tried="It may hold at some equilibria with infection, and not at others.").holds()
    if len(fullest) == 1:
        return claim.holds(zero, given=fullest[0], repair=(printed, lambda formula: formula), fault=fault)
    return claim.holds(*(Step("", zero, given=region) for region in fullest), fault=fault)
