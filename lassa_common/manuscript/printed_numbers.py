"""Judge the printed value of R0, its sensitivity indices and the direction of the bifurcation."""

import math
from collections.abc import Iterator
from dataclasses import replace

from sympy import Expr

from ..algebra.evaluate import number
from ..algebra.expressions import Name, Values, leaves, substitute, symbols_in
from ..audit.findings import Fault, Finding
from ..audit.record import Audit
from ..display.typeset import listing, spoken, tex
from ..models.reproduction import sensitivity
from . import at_values
from .outcomes import NO_VALUES, SIZE_OPEN
from .printed_digits import Computed, judge_digits, significant
from .printed_r0 import AVERAGED, SQUARED
from .reading import Reading
from .study import Study


def judge_number(audit: Audit, study: Study, key: str) -> Finding:
    """The value of R0, or one index."""
    indices = {f"sensitivity-{name}": (name, x) for name, x in study.paper.printed.get("sensitivity", {}).items()}
    parameter, digits = indices.get(key) or (None, study.paper.printed["r0_value"])
    quantity = f"The sensitivity index of {spoken(parameter)}" if parameter else "R₀"
    missing = (
        study.no_r0 if study.results.r0 is None else "R0 is zero or a repeated eigenvalue here, so it has no index."
    )
    claim = study.claim(audit, key, f"{quantity} is {digits}.", tried=missing if study.values else NO_VALUES)
    if (
        study.reading is None
        or study.results.r0 is None
        and not study.averaged
        or not study.values
        or study.is_negative()
    ):
        return claim.holds()
    meanings = list(_meanings(study, study.reading, parameter, digits))
    if study.rests_on_guess:
        claim = replace(claim, tried=SIZE_OPEN)
        meanings.insert(0, replace(meanings[0], doubtful=True, note=claim.tried))
    label = f"N_{{{tex(parameter)}}}" if parameter else "R_0"
    return judge_digits(claim, {label: digits}, meanings, study.values, study.paper.rounding)


def _meanings(study: Study, reading: Reading, parameter: Name | None, digits: str) -> Iterator[Computed]:
    """What the number may stand for, the likeliest first."""
    printed, values = study.paper.printed, study.values
    notes = [SQUARED * (reading.power == 2), AVERAGED * bool(study.averaged)]
    note, caveat = " ".join(filter(None, notes)), "for the averaged model" * bool(study.averaged)
    if study.averaged:
        yield from _seasonal(study, reading, parameter)
    yield replace(_of_reading(study, reading, parameter), note=note, caveat=caveat)
    if study.averaged and study.results.r0 and parameter is None:
        along = "This is for F and V averaged along the periodic disease-free solution."
        mean = Computed(lambda at: [at_values.periodic(study, at).of_mean_matrices() ** reading.power])
        yield replace(mean, note=along, caveat="for averaged F and V")
    if parameter and study.settled and reading.agrees(printed["r0"], study.samples):
        yield _of_formula(printed["r0"], parameter, f"It is the index of the printed formula. {note}".strip())
    if parameter and (formula := reading.ngm.dominant(values)) is not None:
        for region in (each for each in [study.given, *study.conditions] if each.fixed and parameter not in each.fixed):
            tied = f"It is the index when {listing(region.fixed)} holds as the parameter moves."
            yield _of_formula(substitute(formula, region.fixed) ** reading.power, parameter, tied)
    for host in reading.parts if parameter or "r0" not in printed else ():
        if parameter is None or parameter in symbols_in([*host.ngm.F, *host.ngm.V]):
            own = f"for the number of {listing(host.ngm.model.infected)} alone"
            aside = f"This is {own}. Another host has the larger number, and so sets R₀."
            yield replace(_of_reading(study, host, parameter), note=aside, caveat=own)
    for other in study.open:
        if other.usual or significant(digits) > 2:
            doubt = "It fits another split or convention, but not the one that fits the rest of what is printed."
            yield replace(_of_reading(study, other, parameter), note=doubt, doubtful=True)


def _of_formula(formula: Expr, parameter: Name | None, note: str = "") -> Computed:
    exact = sensitivity(formula, parameter) if parameter else formula
    return Computed(lambda at: [number(exact, at)], [exact], note)


def _of_reading(study: Study, reading: Reading, parameter: Name | None) -> Computed:
    """Exactly, where there is a closed form."""
    ngm, averaged = reading.ngm, study.averaged
    if averaged and averaged.means:
        if parameter:
            return Computed(lambda at: [reading.power * at_values.averaged_index(study, parameter, at)])
        return Computed(lambda at: [reading.value(averaged.values(at))])
    numerical = Computed(
        lambda at: [reading.power * ngm.indices(at).get(parameter, math.nan) if parameter else reading.value(at)]
    )
    formula = None if reading in study.open else ngm.dominant(study.values)
    if formula is not None and len(leaves(formula)) <= 40 and math.isfinite(numerical.at(study.values)[0]):
        exact = _of_formula(formula**reading.power, parameter)
        return exact if math.isfinite(exact.at(study.values)[0]) else numerical
    return numerical


def _seasonal(study: Study, reading: Reading, parameter: Name | None) -> Iterator[Computed]:
    def of_periodic(at: Values) -> list[float]:
        if at is study.values:
            found = study.results.sensitivity.get(parameter) if parameter else study.results.r0
        else:
            found = at_values.periodic(study, at).index(parameter) if parameter else at_values.periodic(study, at).value
        return [math.nan if found is None else reading.power * found if parameter else found**reading.power]

    if study.results.r0 is None:
        yield Computed(lambda _: [0], doubtful=True)
        return
    yield Computed(of_periodic, note="This is for the periodic R₀.")


def judge_direction(audit: Audit, study: Study, key: str) -> Finding:
    printed, crossing = study.paper.printed["bifurcation"], study.crossing
    where = (
        crossing
        and f"It is judged where {spoken(crossing[0])} = {crossing[1]:.6g} gives R₀ = 1, with the file's other values."
    )
    tried = (
        "The zero eigenvalue is not simple, or the quadratic coefficient is zero or undefined."
        if where
        else "We found no values with R0 = 1."
    )
    statement = f"At the file's values, the bifurcation at R₀ = 1 is {printed}."
    claim = study.claim(audit, key, statement, note=where or "", tried=tried if study.values else NO_VALUES)
    fault = Fault(
        "conclusion", "The bifurcation goes the other way", f"{where} Other values may give the printed direction."
    )
    return claim.reads(printed, study.direction, basis="numeric", fault=fault)
