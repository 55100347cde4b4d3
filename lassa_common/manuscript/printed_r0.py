"""Judge a printed formula for R0, or for the number of one host or strain."""

import math
from dataclasses import replace
from itertools import chain, combinations, islice

import numpy as np
import sympy as sp
from sympy import Expr

from ..algebra.evaluate import floats, number
from ..algebra.expressions import leaves, let, substitute, symbols_in, unfold
from ..algebra.linear import vanishes
from ..algebra.regions import Point, When
from ..audit.claims import Claim
from ..audit.findings import Example, Fault, Finding, Step, same
from ..audit.record import Audit
from ..display.typeset import figures, listing
from ..models.model import TIME
from ..models.reproduction import NextGeneration
from . import at_values
from .conditional import conditional
from .reading import Reading, samples
from .splitting import sign_conditions
from .study import Study
from .threshold_gap import wrong_side

SQUARED = "This is for the square of the spectral radius, a common convention with the same threshold."
AVERAGED = "This is for the model averaged over a period."
_CAUSE = "The printed R₀ does not follow from the equations"


def judge_r0(audit: Audit, study: Study, key: str) -> Finding:
    claim = study.claim(audit, key, "The printed formula is the basic reproduction number.", tried=study.no_r0)
    if study.reading is None:
        return claim.holds()
    printed, other = study.paper.printed["r0"], replace(study.reading, power=3 - study.reading.power)
    only_other = other.agrees(printed, study.samples) and not study.reading.agrees(printed, study.samples)
    finding = _against(claim, study, other if only_other else study.reading, printed)
    entering = [rate for state, rate in study.leaks_in(study.assumed).items() if state in study.model.infected]
    if entering and finding.verdict == "confirmed":  # the condition that stops them is then tried
        return replace(claim, depends_on=[]).holds(
            Step("No infection enters from outside:", same(entering, 0)), given=study.assumed
        )
    return finding


def judge_part(audit: Audit, study: Study, key: str) -> Finding:
    label = key.removeprefix("r0-")
    statement = f"The printed formula is the reproduction number labelled {label}."
    claim, printed = study.claim(audit, key, statement, tried=study.no_r0), study.paper.printed["r0_parts"][label]
    if (reading := study.reading) is None:
        return claim.holds()
    wholes = [replace(reading, power=power) for power in (reading.power, 3 - reading.power)]
    hosts = [host for whole in wholes for host in whole.parts or [whole]]
    if host := next((each for each in hosts if each.agrees(printed, study.samples)), None):
        return _against(replace(claim, note=_of(host)), study, host, printed)
    for meaning, formula in _shares_of_r0(study, reading):
        if formula is not None and reading.agrees(printed, study.samples, lambda at, x=formula: reading.printed(x, at)):  # type: ignore[misc]
            return replace(claim, note=meaning).equal(printed, formula, given=shown(study.given))
    if not reading.parts:
        return _jointly(claim, study)

    def unlike(host: Reading) -> tuple[int, bool]:
        return len(leaves(printed) ^ set(symbols_in([*host.ngm.F, *host.ngm.V]))), host.power != _likely_power(
            host, printed
        )

    return _against(claim, study, min(hosts, key=unlike), printed)


def _of(host: Reading) -> str:
    return f"It is the number for {listing(host.ngm.model.infected)}."


def _likely_power(reading: Reading, printed: Expr) -> int:
    """A formula with no root, where the radius has one, aims at the square."""
    rooted = [
        any(x.exp == sp.S.Half for x in unfold(each).atoms(sp.Pow))
        for each in (printed, reading.ngm.formula() or printed)
    ]
    return 2 if rooted == [False, True] and reading.ngm.K.trace() == 0 else 1


def _shares_of_r0(study: Study, reading: Reading) -> list[tuple[str, Expr | None]]:
    """What else papers give a number of its own: some of the routes, or one entry of the next-generation matrix."""
    ngm, found = reading.ngm, []
    found += [("It is an entry of the next-generation matrix.", entry) for entry in ngm.K.values()]
    routes = [(i, j, term) for (i, j), x in ngm.F.todok().items() for term in sp.Add.make_args(x)]
    for chosen in islice(chain.from_iterable(combinations(routes, size) for size in range(1, len(routes))), 62):
        part = NextGeneration(ngm.model, ngm.point)
        part.F = sum((sp.SparseMatrix(*ngm.F.shape, {(i, j): x}) for i, j, x in chosen), sp.zeros(*ngm.F.shape))
        sources = listing(ngm.model.infected[j] for j in sorted({j for _, j, _ in chosen}))
        found += [(f"It is the share of R₀ that comes from {sources}.", part.formula(power)) for power in (1, 2)]
    return found


def _jointly(claim: Claim, study: Study) -> Finding:
    """Where hosts infect each other, R0 can be shared out in many ways, so the parts can only be right together."""
    parts = list(study.paper.printed["r0_parts"].values())
    for words, whole in (("product", sp.Mul(*parts)), ("sum", sp.Add(*parts))):
        for power in (1, 2):
            if (radius := study.ngm and study.ngm.formula(power)) and vanishes(
                substitute(whole - radius, study.given.fixed)
            ):
                note = f"The {words} of the printed parts is the spectral radius{', squared' * (power == 2)}."
                return replace(claim, note=note).equal(whole, radius, given=shown(study.given))
    doubt = (
        "The hosts infect each other, so none has a number of its own. It is no entry of the next-generation matrix "
        "and no route's share, and neither the sum nor the product of the parts gives R0."
    )
    return replace(claim, tried=doubt).holds()


def shown(region: When) -> When | None:
    return region if region.fixed or region.inequalities else None


def _against(claim: Claim, study: Study, reading: Reading, printed: Expr) -> Finding:
    ngm = reading.ngm
    if TIME in leaves(printed):
        return replace(claim, tried="The formula depends on time, and R0 does not.").holds()
    signs = When(*(x for _, x in sign_conditions(ngm, study.given)), named="values at which the method applies")
    region = study.given & signs if signs.inequalities else study.given
    notes = [claim.note, SQUARED * (reading.power == 2), AVERAGED * bool(study.averaged)]
    claim = replace(claim, note=" ".join(filter(None, notes)))
    if study.averaged:
        claim.depends_on = [*claim.depends_on, "for the averaged model"]
    radius = ngm.formula(reading.power)
    radius = radius if radius is None or len(leaves(radius)) > 40 else region.without_kinks(radius)
    if radius is not None and region.proves(sp.Eq(printed, radius, evaluate=False)):
        for base in _radicands(printed) - _radicands(radius):
            if region.counterexample(sp.Ge(base, 0, evaluate=False)):
                return replace(claim, tried="It is R0 where it is real, but it is not always real.").holds()
        return claim.equal(
            printed,
            radius,
            given=shown(study.given if vanishes(substitute(printed - radius, study.given.fixed)) else region),
        )
    if dominant := _one_host(claim, study, reading, printed, region):
        return dominant
    if doubt := _doubt(study, reading, printed):
        return replace(claim, tried=doubt).holds()
    spread = samples(region, symbols_in([printed, *ngm.F, *ngm.V]), {})
    point = wrong_side(ngm, printed, region, [study.values, *study.samples[:3], *spread])
    if point is None and reading.agrees(printed, [*spread, *study.samples]):
        return replace(claim, tried="It equals R0 at the values that we tried. That is support, and not proof.").holds()
    if point is None and study.inferred:
        doubt = (
            "It is R0 under none of the splits that we tried, but we found no values at which it is on the wrong side "
            "of 1. The paper may split F and V in another way: give its split under `new_infections`."
        )
        return replace(claim, tried=doubt).holds()
    return _refute(claim, study, reading, printed, region, point)


def _radicands(expr: Expr) -> set[Expr]:
    return {x.base for x in unfold(expr).atoms(sp.Pow) if x.exp.is_Rational and not x.exp.is_Integer}


def _one_host(claim: Claim, study: Study, reading: Reading, printed: Expr, region: When) -> Finding | None:
    """The number of a host that dominates, at the file's values if it gives any."""
    radii = [x**reading.power for x in reading.ngm.radii or ()]
    arguments = unfold(printed).args if isinstance(unfold(printed), sp.Max) else [printed]
    own = [x for x in radii if any(vanishes(substitute(each - x, region.fixed)) for each in arguments)]
    if not 0 < len(own) == len(arguments) < len(radii):
        return None
    leader = max(own, key=lambda x: number(x, study.values) if study.values else 0)
    condition = When(*(sp.Ge(leader, x, evaluate=False) for x in radii if x not in own))
    if study.values and not condition.contains(study.values):
        return None
    radius = sp.Max(*radii, evaluate=False)
    failed = claim.equal(printed, radius, given=shown(region))
    held = claim.equal(printed, radius, given=region & condition)
    why = "R₀ is the largest of the hosts' numbers, and the formula leaves some out."
    return claim.file(conditional(failed, held, condition, Fault("result", "One host is taken to dominate", why)))


def _doubt(study: Study, reading: Reading, printed: Expr) -> str:
    """Why a formula that we cannot confirm may still be right."""
    entries = set(symbols_in([*reading.ngm.F, *reading.ngm.V, printed]))
    if entries & study.model.odes.keys():
        return "The disease-free state has no closed form. Give it under `dfe`."
    if study.rests_on_guess:
        return "R0 depends on the size of a population, which the file leaves open. Give it under `dfe`."
    if study.averaged and entries & study.averaged.means.keys():
        return "A seasonal rate has a mean with no closed form, so we have no formula to compare it with."
    if not study.values or not leaves(printed) <= study.values.keys():
        return ""
    value, ours = number(printed, study.values), reading.value(study.values)
    known = [*study.model.rates, *study.point.values(), *(x for each in study.conditions for x in each.fixed)]
    strays = [x for x in symbols_in([printed]) if x not in symbols_in(known)]
    if strays and math.isclose(value, ours, rel_tol=0.02):
        return f"It is about right at the file's values, but the equations lack {listing(strays)}. Add a definition."
    if study.averaged and study.results.r0 and not math.isclose(value, ours, rel_tol=1e-9):
        others = [study.results.r0, at_values.periodic(study, study.values).of_mean_matrices()]
        if any(abs(value ** (1 / reading.power) - x) < 0.3 * abs(value - ours) for x in others):
            return "It is not R0 of the averaged model, but is close to that of the seasonal one, which has no formula."
    return ""


def _refute(claim: Claim, study: Study, reading: Reading, printed: Expr, region: When, point: Point | None) -> Finding:
    ngm = reading.ngm
    power = max(reading.power, _likely_power(reading, printed))
    radius = ngm.formula(power)
    fault = Fault("result", _CAUSE, "It is neither the spectral radius for the file's split, nor its square.")
    if point is not None:
        at = point | {
            name: number(x, study.values | point)
            for name, x in region.fixed.items()
            if leaves(x) <= (study.values | point).keys()
        }
        ours, theirs = ngm.value(at) ** power, number(printed, at)
        fate = "the infection invades" if ours > 1 else "a small outbreak dies out"
        effect = f"The printed R₀ is {_clear_of_one(theirs)} where the true one is {_clear_of_one(ours)}, so {fate}."
        step = radius and Step("", sp.Gt((printed - 1) / (radius - 1), 0, evaluate=False))
        why = "At some values it is on the wrong side of 1, which no choice of F and V can mend."
        fault = Fault("conclusion", _CAUSE, why, example=Example(effect, point, step or None))
    if radius is not None:
        return claim.equal(printed, radius, given=shown(region), fault=fault)
    if point is None:
        return replace(claim, tried="R0 has no closed form, and we found no values on the wrong side of 1.").holds()
    return _refute_by_bound(claim, ngm, printed, point | substitute(region.fixed, point), fault)


def _clear_of_one(x: float) -> str:
    return figures(x) if abs(x - 1) > 0.01 else f"{x:.7g}"


def _refute_by_bound(claim: Claim, ngm: NextGeneration, printed: Expr, point: Point, fault: Fault) -> Finding:
    """With no closed form, use the Jacobian J: it is stable if J v < 0 for some v > 0, and not if J v >= 0."""
    J = ngm.F - ngm.V
    matrix = floats(J, point).reshape(J.shape)
    rate = np.linalg.eigvals(matrix).real.max()
    vector = np.linalg.solve(max(rate * (1 + 1e-10), 0) * np.eye(len(matrix)) - matrix, np.ones(len(matrix)))
    v = sp.Matrix([sp.Rational(f"{x:.14f}") * bool(rate < 0 or x > 1e-7) for x in (vector / vector.max()).tolist()])
    side = sp.Lt if rate < 0 else sp.Ge
    bounded = Step(
        f"A vector shows that the Jacobian of the infected states is {'stable' if rate < 0 else 'not stable'} there.",
        [side(image, 0, evaluate=False) for image in J * v],
        [x > 0 if rate < 0 else x >= 0 for x in v],
    )
    relation = side(let("printed", printed, r"R_0^{\text{printed}}"), 1, evaluate=False)
    given, bounds = When(point, named="the witness"), ["the Collatz-Wielandt bounds"]
    return claim.holds(relation, given=given, proof=[], premises=[bounded], relies_on=bounds, fault=fault)
