"""Judge what is printed of the linearisation at the disease-free state: matrices, eigenvalues and their polynomial."""

import math
from dataclasses import replace
from itertools import chain, combinations, islice
from typing import Any

import numpy as np
import sympy as sp
from scipy.optimize import linear_sum_assignment
from sympy import Expr

from ..algebra import budget
from ..algebra.evaluate import floats
from ..algebra.expressions import Name, Values, derivative, leaves, let, substitute, symbols_in, unfold
from ..algebra.linear import determinant, vanishes
from ..algebra.polynomials import factors, tidy
from ..audit.claims import Claim
from ..audit.findings import Fault, Finding, Step, same
from ..audit.record import Audit
from ..display.typeset import tex
from ..models.disease_free import locate
from .outcomes import NEEDS_REST, NO_VALUES, shown, undecided
from .printed_digits import Computed, judge_digits
from .study import Study

_NAMES = {"jacobian": "the Jacobian at the disease-free state", "F": "F", "V": "V"}


def _obstacle(study: Study) -> str:
    if study.averaged:
        return NEEDS_REST
    return "" if study.reading else "We found no disease-free state at which the equations have a derivative."


def _jacobian(study: Study, size: int = 0) -> sp.Matrix:
    """With the running totals, unless the printed size shows that the paper leaves them out."""
    model, point = study.paper.model, study.ngm.point if study.ngm else study.point
    model = study.model if size == len(study.model.states) else model
    return model.jacobian(dict.fromkeys(model.states, 0) | dict(point))


def _in_floats(study: Study, matrix: sp.Matrix, at: Values) -> np.ndarray:
    return floats(matrix, {**at, **locate(study.model, study.point, at)}).reshape(matrix.shape)


def _unless_open(claim: Claim, study: Study, finding: Finding, derived: sp.Matrix) -> Finding:
    """A failure at a state that we guessed, or that has no formula, shows nothing."""
    if finding.verdict == "refuted" and (study.rests_on_guess or set(symbols_in(derived)) & study.model.odes.keys()):
        return undecided(claim, "It depends on the disease-free state, for which we have no formula. Add `dfe`.")
    return finding


def judge_matrix(audit: Audit, study: Study, key: str) -> Finding:
    claim, rows = (
        study.claim(audit, key, f"The printed matrix is {_NAMES[key]}.", tried=NO_VALUES),
        study.paper.printed[key],
    )
    if (obstacle := _obstacle(study)) or study.ngm is None:
        return undecided(claim, obstacle)
    derived = _jacobian(study, len(rows)) if key == "jacobian" else getattr(study.ngm, key)
    if key == "jacobian" and len(rows) == len(study.model.infected) != derived.rows:
        derived, claim.note = study.ngm.F - study.ngm.V, "It is the block of the infected states."
    if len(rows) != derived.rows:
        return undecided(
            claim, f"It has {len(rows)} rows, and we do not know which of the {derived.rows} states they are."
        )
    if any(isinstance(x, str) for row in rows for x in row):
        cells = [(i, j) for i, row in enumerate(rows) for j, x in enumerate(row) if x != 0 or derived[i, j] != 0]
        digits = {
            rf"\text{{entry }}({i + 1}, {j + 1})": x if isinstance(x := rows[i][j], str) else f"{float(x):.6f}"
            for i, j in cells
        }
        meaning = Computed(lambda at: _in_floats(study, derived, at)[tuple(zip(*cells, strict=True))].tolist())
        return judge_digits(claim, digits, [meaning] * bool(study.values), study.values, study.paper.rounding)
    printed = sp.Matrix(rows)
    for note, other in _conventions(study, key, derived):
        if _agree(study, printed, other) and not _agree(study, printed, derived):
            derived, claim.note = other, note
    why = "Some of its entries do not follow from the equations."
    fault = Fault("result", f"{'The Jacobian' if key == 'jacobian' else key} is misprinted", why)
    return _unless_open(claim, study, claim.equal(printed, derived, given=shown(study.given), fault=fault), derived)


def _conventions(study: Study, key: str, derived: sp.Matrix) -> list[tuple[str, sp.Matrix]]:
    """Other ways to write V, or F and V together, that give the same R0."""
    printed = study.paper.printed
    found = [("It has the opposite sign, a convention that gives the same R₀.", -derived)] * (key == "V")
    typed = all(not isinstance(x, str) for each in "FV" for row in printed.get(each, [["absent"]]) for x in row)
    if key != "jacobian" and typed and all(_agree(study, sp.Matrix(printed[x]), getattr(study.ngm, x).T) for x in "FV"):
        found.append(("F and V are both transposed, which gives the same R₀.", derived.T))
    return found


def _agree(study: Study, first: sp.Matrix, second: sp.Matrix) -> bool:
    return first.shape == second.shape and all(map(vanishes, substitute(first - second, study.given.fixed)))


def _blocks(matrix: sp.Matrix, x: Name) -> list[Expr]:
    """The characteristic polynomial, as one factor for each irreducible block."""
    return [
        determinant(x * sp.eye(len(rows)) - matrix.extract(rows, rows))
        for rows in matrix.strongly_connected_components()
    ]


def judge_eigenvalues(audit: Audit, study: Study, key: str) -> Finding:
    statement = "The printed eigenvalues are among those at the disease-free state."
    claim, printed = study.claim(audit, key, statement, tried=NO_VALUES), study.paper.printed[key]
    if obstacle := _obstacle(study):
        return undecided(claim, obstacle)
    matrix, formulas = _jacobian(study), [x for x in printed if not isinstance(x, str)]
    if numbers := [x for x in printed if isinstance(x, str)]:

        def nearest(at: Values) -> list[float]:
            """Each printed number gets an eigenvalue of its own, or the real part of one."""
            true = np.linalg.eigvals(_in_floats(study, matrix, at)).real.repeat(math.ceil(len(numbers) / matrix.rows))
            gaps = np.abs(np.subtract.outer(np.array(numbers, float), true))
            return true[linear_sum_assignment(np.sqrt(gaps))[1]].tolist()

        digits = {rf"\lambda_{{{k}}}": x for k, x in enumerate(numbers, 1)}
        finding = judge_digits(
            claim, digits, [Computed(nearest)] * bool(study.values), study.values, study.paper.rounding
        )
        if finding.verdict != "confirmed" or not formulas:
            return _unless_open(claim, study, finding, matrix)
    x = Name("x_", "real", r"\lambda")
    blocks, fault = (
        _blocks(matrix, x),
        Fault("result", "An eigenvalue is misprinted", "The Jacobian has no such eigenvalue, or has it less often."),
    )
    steps = []
    for position, root in enumerate(formulas):
        polynomial = sp.Mul(*blocks)
        repeats = sum(vanishes(substitute(root - earlier, study.given.fixed)) for earlier in formulas[:position])
        for _ in range(repeats):
            polynomial = derivative(polynomial, x)
        name = "p" + "'" * repeats
        steps.append(Step("", same(let("p", substitute(polynomial, {x: root}), rf"{name}\left({tex(root)}\right)"), 0)))
    claim.note, claim.tried = "Each is a root of p, the characteristic polynomial, as often as it is listed.", ""
    fault = replace(fault, why=f"{fault.why} Here p is the characteristic polynomial.")

    def left_over(roots: list[Expr]) -> list[Expr]:
        return _remainder(coefficients, _coefficients(sp.Mul(*(x - root for root in roots)), x, len(roots) + 1))

    coefficients = _coefficients(sp.Mul(*blocks), x, matrix.rows + 1) if matrix.rows <= 8 else []
    repair = (formulas, left_over) if coefficients else None
    return _unless_open(claim, study, claim.holds(*steps, given=shown(study.given), repair=repair, fault=fault), matrix)


def judge_characteristic(audit: Audit, study: Study, key: str) -> Finding:
    statement = "The printed polynomial is the characteristic polynomial at the disease-free state, or a factor of it."
    claim, (printed, x) = study.claim(audit, key, statement), study.paper.printed[key]
    if obstacle := _obstacle(study):
        return undecided(claim, obstacle)
    matrix = _jacobian(study)
    divisor = _coefficients(substitute(printed, study.given.fixed), x, matrix.rows + 3)
    if len(divisor) < 2 or (leaves(printed) == {x} and symbols_in(matrix)):
        return undecided(claim, f"We can judge a polynomial in {x} whose coefficients are formulas.")
    fault = Fault("result", "The characteristic polynomial is misprinted", "It does not divide det(xI − J).")
    blocks = substitute(_blocks(matrix, x), study.given.fixed)
    factor = budget.within(budget.SYMBOLIC_SECONDS / 3, lambda: _nearest_factor(study, blocks, divisor, x))
    remainder = _remainder(_coefficients(sp.Mul(*blocks), x, matrix.rows + 1), divisor)
    if factor is not None and (
        vanishes(substitute(printed, study.given.fixed) - factor) or not all(map(vanishes, remainder))
    ):
        return _unless_open(claim, study, claim.equal(printed, factor, given=shown(study.given), fault=fault), matrix)
    left = [let("r", each, f"r_{{{k}}}") for k, each in enumerate(reversed(remainder))]
    divides = Step("Dividing det(xI − J) by it leaves a remainder whose coefficients r all vanish.", same(left, 0))
    return _unless_open(claim, study, claim.holds(divides, given=shown(study.given), fault=fault), matrix)


def _remainder(dividend: list[Expr], divisor: list[Expr]) -> list[Expr]:
    """Long division, on coefficients from the leading one down."""
    while len(dividend) >= len(divisor):
        multiple, padded = dividend[0] / divisor[0], [*divisor[1:], *[0] * len(dividend)]
        dividend = [a - multiple * b for a, b in zip(dividend[1:], padded, strict=False)]
    return dividend


def _coefficients(polynomial: Expr, x: Name, most: int) -> list[Expr]:
    """From the leading one down; none if it is no polynomial of fewer than `most` terms."""
    found: list[Expr] = []
    while not vanishes(polynomial):
        if len(found) == most:
            return []
        found.insert(0, substitute(polynomial, {x: 0}) / math.factorial(len(found)))
        polynomial = derivative(polynomial, x)
    return found


def _nearest_factor(study: Study, blocks: list[Expr], divisor: list[Expr], x: Name) -> Expr | None:
    """The true factor of the same degree that shares most coefficients with the printed one, and then most names."""
    parts = [
        part for block in blocks for part, power in factors(unfold(block))[1] if x in leaves(part) for _ in range(power)
    ]
    degrees, options = [sp.degree(part, x) for part in parts], []
    subsets: Any = chain.from_iterable(combinations(range(len(parts)), size) for size in range(1, len(divisor)))
    for chosen in islice((each for each in subsets if sum(degrees[k] for k in each) == len(divisor) - 1), 40):
        monic = [_coefficients(parts[k], x, degrees[k] + 1) for k in chosen]
        factor = divisor[0] * sp.Mul(
            *(sp.Add(*(tidy(c / cs[0]) * x**k for k, c in enumerate(reversed(cs)))) for cs in monic)
        )
        shared = sum(vanishes(a - b) for a, b in zip(_coefficients(factor, x, len(divisor)), divisor, strict=True))
        options.append((shared, -len(leaves(factor) ^ set(symbols_in(divisor))), factor))
    return max(options, key=lambda each: each[:2])[2] if options else None
