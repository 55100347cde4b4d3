"""The outcome of a check as an entry of the record."""

from collections.abc import Collection
from typing import Any

import sympy as sp

from ..algebra.evaluate import exactly, number
from ..algebra.expressions import Name, as_typed, definition_of, leaves
from ..algebra.regions import Point, When
from ..display.markup import Entry, inline, numeral_tex, prose
from ..display.typeset import LINE_WIDTH, figures, numeral, shown, tex, text, width
from .findings import Example, Fault, Step
from .judge import Outcome, witness_at
from .realism import Realistic

_UNEXPLAINED = {
    "refuted": Fault("result", "The printed form differs from the derived one", "The witness shows the difference."),
    "conditional": Fault("result", "A condition is omitted", "It holds under the condition, and not at the witness."),
}
_NOTHING_FOUND = "We found neither a certificate nor a counterexample."
_OUT_OF_TIME = "The search for a certificate or a counterexample ran out of time."


def form(label: str, printed: Any, derived: Any) -> Entry:
    wide = width(printed) + width(derived) > LINE_WIDTH or isinstance(printed, sp.MatrixBase)
    long = width(printed) + width(derived) > 1.5 * LINE_WIDTH  # too much for a row of the errata
    return {"label": label, "printed": tex(printed), "derived": tex(derived), "wide": bool(wide), "long": bool(long)}


def _relations(region: When) -> list[sp.Rel]:
    return [*(sp.Eq(name, x, evaluate=False) for name, x in region.stated.items()), *region.inequalities]


def _in_words(region: When | None) -> str | None:
    """Markdown for a region, with its named parts by name."""
    if region is None:
        return None
    parts = [prose(part.named) if part.named else inline(map(tex, _relations(part))) for part in region.parts]
    return ", ".join(filter(None, parts))


def condition_of(region: When) -> tuple[str, str | None]:
    """A condition as plain text, and as Markdown."""
    return " and ".join(map(text, _relations(region))), _in_words(region)


def step_formula(step: Step) -> str:
    """A step's relations, if they are few and short enough to stand beside its sentence."""
    worth_showing = [each for each in step.relations if each.lhs != each.rhs and leaves(each)]
    if step.text and (len(step.relations) > 2 or sum(map(width, worth_showing)) > LINE_WIDTH * 0.55):
        return ""
    return inline(filter(None, map(_in_lines, worth_showing)))


def _in_lines(relation: sp.Rel) -> str:
    """A wide relation is left out, unless it defines a name by a sum, which can be broken into lines."""
    if width(relation) <= LINE_WIDTH:
        return tex(relation)
    defines = relation.rhs.is_Add and definition_of(relation.lhs) == relation.rhs
    return f"{tex(relation.lhs)} = {tex(relation.rhs)}" if defines else ""


def describe(
    outcome: Outcome, model: str, note: str, tried: str, fault: Fault | None, given: When | None, condition: When | None
) -> Entry:
    verdict = outcome.verdict
    if verdict == "undecided":  # what was written for a refutation must not stand beside it
        fault = Fault("proof", "Not settled", _OUT_OF_TIME if outcome.out_of_time else tried or _NOTHING_FOUND)
    else:
        fault = None if verdict == "confirmed" else fault or _UNEXPLAINED[verdict]
    condition = condition if verdict == "conditional" else None
    steps = [(step, proved, formula) for step, proved in outcome.steps if (formula := step_formula(step)) or step.text]
    pointwise = (
        bool(outcome.steps) and given is not None and given.fixes([r for s, _ in outcome.steps for r in s.relations])
    )
    entry: Entry = {
        "verdict": verdict,
        "basis": "exact" if outcome.witness is not None or pointwise else "symbolic",
        "origin": fault and ("copy-or-paper" if fault.in_copy else "paper"),
        "impact": fault and fault.impact,
        "cause": fault and fault.cause,
        "printed": None,
        "derived": None,
        "condition": condition and condition_of(condition)[0],
        "relies_on": [],
        "steps": [{"text": step.text, "proved": proved} for step, proved, _ in steps],
        "witness": None,
        "example": None,
        "repair": None,
        "explanation": fault.why if fault else note,
        "tex": {
            "forms": [],
            "against": "derived",
            "given": _in_words(given),
            "condition": _in_words(condition),
            "steps": [formula for _, _, formula in steps],
            "instead": None,
            "relation": None,
            "at": [],
            "sides": [],
            "notation": [],
        },
    }
    if (point := outcome.witness) is not None:
        ones = [name for name, x in point.items() if x == 1]
        entry["witness"] = _witness(outcome.failed[0], point, outcome.region, model)
        entry["tex"] |= _typeset(outcome.failed[0], point, ones if len(ones) >= 4 else [])
    return entry


def _witness(relation: sp.Rel, point: Point, region: When, model: str) -> Entry:
    return {
        "relation": text(relation),
        "at": {name.name: text(x) for name, x in point.items()},
        "given": [text(each) for each in region.inequalities],
        "equilibrium": model if region.equilibrium else None,
    }


def _typeset(relation: sp.Rel, point: Point, unlisted: Collection[Name], digits: int = 0) -> Entry:
    value = exactly(point)

    def written(name: Name) -> str:
        exact = numeral(x, halves=not digits) if (x := point[name]).is_Rational else tex(x)
        rounded = digits and len(exact) > 8
        return rf"\approx {numeral_tex(f'{float(value(name)):.{digits}g}')}" if rounded else f"= {exact}"

    at = [f"{tex(name)} {written(name)}" for name in point if name not in unlisted]
    return {"relation": tex(relation), "at": at, "sides": [shown(value(side)) for side in relation.args]}


def add_example(entry: Entry, example: Example, outcome: Outcome, given: When, realistic: Realistic) -> bool:
    """Record the second witness, if the claim does fail there."""
    found = witness_at(
        {**realistic.values, **example.changes}, [example.step] if example.step else outcome.implied, given
    )
    if found is None:
        return False
    relation, point, region = found
    left, right = (figures(number(side, point)) for side in relation.args)
    effect = example.effect.replace("{left}", left).replace("{right}", right)
    entry["example"] = _witness(relation, point, region, entry["model"]) | {"values": realistic.name, "effect": effect}
    usual = [name for name, x in point.items() if name in realistic.values and as_typed(realistic.values[name]) == x]
    entry["tex"]["example"] = _typeset(relation, point, usual, digits=4)
    return True
