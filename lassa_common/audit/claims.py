"""A claim that a paper makes, and the checks that turn it into a finding."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

import sympy as sp
from sympy import Expr

from ..algebra.evaluate import number
from ..algebra.expressions import Name, Values, as_typed, let
from ..algebra.regions import When
from ..display.markup import numeral_tex
from ..display.typeset import abbreviations_in, tex, text
from .evidence import add_example, describe, form
from .findings import Fault, Finding, Step, pairs
from .judge import Outcome, disprove, judge
from .realism import Realistic
from .repairs import Mender, add_repair, settled, shaped


def _as_steps(statements: Sequence[Any]) -> list[Step]:
    return [each if isinstance(each, Step) else Step("", each) for each in statements]


def _checked(instead: Any, given: When | None) -> Any:
    """A corrected statement. If it is an equation, which `same` gives as a list, we must be able to prove it."""
    if isinstance(instead, list) and not (given or When()).proves(instead := instead[0]):
        raise RuntimeError(f"The corrected equation is not proved: {instead}")
    return instead


def gives_digits(value: Expr, printed: str) -> list[sp.Rel]:
    """What it takes for a value to give these digits when rounded or truncated."""
    target = sp.Rational(*Decimal(printed).as_integer_ratio())
    unit = sp.Integer(10) ** int(Decimal(printed).as_tuple().exponent)
    return [
        value >= target - unit / 2 if target >= 0 else value > target - unit,  # no digit survives a truncation to 0
        value <= target + unit / 2 if target <= 0 else value < target + unit,
    ]


def _agreement(printed: sp.Rel, derived: sp.Rel, given: When) -> Outcome:
    first, second = printed.gts - printed.lts, derived.gts - derived.lts
    agree = Step("", sp.Ge(first * second, 0, evaluate=False))
    ratio = Step(
        "One margin is a positive multiple of the other.",
        [sp.Gt(x, 0, evaluate=False) for x in (first / second, second / first)],
    )
    return judge([agree], given, proof=[ratio] * (len(printed.rel_op) == len(derived.rel_op)))


@dataclass
class Claim:
    """Made by `Audit.claim`. Call one check on it.

    `note` is shown if it is confirmed, `tried` if it stays undecided, and otherwise the check's `fault`.
    """

    id: str
    where: str
    statement: str
    model: str
    note: str
    tried: str
    file: Callable[[Finding], Finding]
    whose: str = "paper"
    depends_on: Sequence[str] = ()
    realistic: Realistic = field(default_factory=Realistic)
    strict: bool = True  # whether an example that is no counterexample is an error, or is left out
    spare: Sequence[Name] = ()  # names that a repair may use beside those in the formulas, such as abbreviations

    def equal(
        self,
        printed: Any,
        derived: Any,
        *,
        given: When | None = None,
        condition: When | None = None,
        against: str = "derived",
        instead: Any = None,
        lead: Any = None,
        fault: Fault | None = None,
    ) -> Finding:
        """An identity between expressions, or between matrices, lists or dicts entry by entry.

        Where `derived` is no correction, such as another of the paper's formulas, `against` names it and `instead`
        gives the corrected statement. `lead` is the key or (row, column) to look for a witness in first.
        Otherwise a refuted formula is searched for its smallest repair.
        """
        entries = list(in_order := pairs(printed, derived))
        if lead is not None:
            position = list(printed).index(lead) if isinstance(printed, dict) else lead[0] * printed.cols + lead[1]
            entries.insert(0, entries.pop(position))
        relations = [sp.Eq(left, right, evaluate=False) for _, left, right in entries]
        outcome = judge([Step("", relations)], given or When(), condition=condition)
        rows = [
            row for row, each in zip(entries, relations, strict=True) if each in outcome.failed or not outcome.failed
        ]
        if isinstance(printed, sp.MatrixBase) and not outcome.failed:
            rows = [("", printed, derived)]
        derived = {key: derived[key] for key in printed} if isinstance(derived, dict) else derived
        outcome.steps = []
        finding = self._finding(outcome, fault, given, condition, printed=text(printed), derived=text(derived))
        finding.entry["tex"] |= {"against": against, "relation": None}
        finding.correction = derived if outcome.failed and against == "derived" else None
        self._typeset(finding, rows, _checked(instead, given))
        if outcome.verdict == "refuted" and against == "derived" and instead is None:
            wrong = [in_order.index(row) for row in rows]
            _, lefts, rights = map(list, zip(*in_order, strict=True))
            add_repair(
                finding,
                printed,
                Mender(outcome.region, finding.witness, self.spare).equal(lefts, rights, sorted(wrong)),
                wrong,
            )
        return finding

    def holds(
        self,
        *statements: Any,
        given: When | None = None,
        proof: Sequence[Step] | None = None,
        condition: When | None = None,
        premises: Sequence[Step] = (),
        relies_on: Sequence[str] = (),
        instead: Any = None,
        repair: tuple[Any, Callable[[Any], Any]] | None = None,
        fault: Fault | None = None,
    ) -> Finding:
        """Relations (or Steps) that the claim implies on a region. See `judge` for the other parts of an argument.

        `instead` is the corrected statement.

        `repair=(printed, goal)` seeks the smallest repair of a refuted formula, or matrix, list or dict of them, that
        is known only by a property. `goal(formula)` gives an expression, or a list, that vanishes on `given` exactly
        if the formula is right: `lambda x: (x - R0) * (x - R0**2)`. It is first called with a plain name for each
        entry, so it may compute with the formula and substitute it into others, but must not look inside it.
        """
        implied = _as_steps(statements)
        outcome = judge(implied, given or When(), proof, condition, premises)
        finding = self._finding(outcome, fault, given, condition, relies_on=list(relies_on))
        if outcome.failed:
            finding.entry["printed"] = text(outcome.failed[0])
        self._typeset(finding, [], _checked(instead, given), outcome.failed[:1])
        if repair and outcome.verdict == "refuted":
            printed, goal = repair

            def residuals(entries: list[Expr]) -> list[Expr]:
                return [x for _, x, _ in pairs(goal(shaped(printed, entries)), 0)]

            mender = Mender(given or When(), finding.witness, self.spare)
            add_repair(finding, printed, mender.towards([x for _, x, _ in pairs(printed, 0)], residuals))
        return finding

    def equivalent(
        self, printed: sp.Rel, derived: sp.Rel, *, given: When | None = None, fault: Fault | None = None
    ) -> Finding:
        """Two inequalities, both strict or both not, that are said to hold at the same values."""
        printed, derived = as_typed(printed), as_typed(derived)
        outcome = _agreement(printed, derived, given or When())
        finding = self._finding(outcome, fault, given, printed=text(printed), derived=text(derived))
        finding.correction = derived if outcome.failed else None
        self._typeset(finding, [("", printed, derived)])
        if outcome.verdict == "refuted":
            mender = Mender(outcome.region, finding.witness, self.spare)
            found = mender.inequality(printed, derived, lambda new: settled(_agreement(new, derived, outcome.region)))
            add_repair(finding, printed, found, [0])
        return finding

    def number(
        self, printed: str, derived: Expr | float, at: Values, *, label: str = "", fault: Fault | None = None
    ) -> Finding:
        """A printed number, with its digits as text, against a formula at `at` or a value found in floating point."""
        value = let("value", sp.Rational(f"{derived:.12g}") if isinstance(derived, float) else derived)
        outcome = judge([Step("", gives_digits(value, printed))], When(at))
        outcome.steps, digits = [], f"{number(value, at):.{max(6, len(printed) - 2)}g}"
        basis = "numeric" if isinstance(derived, float) else "exact"
        finding = self._finding(outcome, fault, printed=printed, derived=digits, basis=basis)
        finding.correction = digits if outcome.failed else None
        row = {
            "label": label,
            "printed": numeral_tex(printed),
            "derived": numeral_tex(digits),
            "wide": False,
            "long": False,
        }
        finding.entry["tex"] |= {
            "forms": [row],
            "relation": None,
            "sides": [printed, digits],
            "notation": abbreviations_in([value.definition]),
        }
        return self.file(finding)

    def disproved(self, *steps: Step, relies_on: Sequence[str] = (), fault: Fault | None = None) -> Finding:
        """A claim that something exists, against steps that prove it never does."""
        return self.file(self._finding(disprove(steps, When()), fault, relies_on=list(relies_on)))

    def reads(
        self, printed: str, derived: str | None, *, basis: str = "reading", fault: Fault | None = None
    ) -> Finding:
        """Words in the paper against the words that its equations give; undecided if they give none."""
        outcome = Outcome("undecided" if derived is None else "confirmed" if printed == derived else "refuted")
        return self.file(self._finding(outcome, fault, printed=printed, derived=derived, basis=basis))

    def unreadable(self, missing: str, derived: Any = None) -> Finding:
        """A claim that our copy does not preserve, with our own version if it is a formula."""
        fault = Fault("cosmetic", "Lost from our copy", missing, in_copy=True)
        finding = self._finding(Outcome("unreadable"), fault, basis="reading")
        finding.entry["derived"] = None if derived is None else text(derived)
        return self.file(finding)

    def _typeset(self, finding: Finding, rows: list[Any], instead: Any = None, others: Sequence[Any] = ()) -> Finding:
        exprs = [*others, *finding.hypotheses, *(side for row in rows for side in row[1:])]
        if instead is not None and finding.verdict != "confirmed":
            finding.entry["tex"]["instead"] = tex(instead)
            finding.entry["derived"] = finding.entry["derived"] or text(instead)
            exprs.append(instead)
        finding.entry["tex"] |= {"forms": [form(*row) for row in rows], "notation": abbreviations_in(exprs)}
        return self.file(finding)

    def _finding(
        self,
        outcome: Outcome,
        fault: Fault | None,
        given: When | None = None,
        condition: When | None = None,
        **fields: Any,
    ) -> Finding:
        head: dict[str, Any] = {"id": self.id, "where": self.where, "model": self.model, "claim": self.statement}
        head |= {"whose": self.whose, "depends_on": list(self.depends_on)}
        entry = head | describe(outcome, self.model, self.note, self.tried, fault, given, condition) | fields
        example = fault.example if fault and entry["witness"] else None
        if example and not add_example(entry, example, outcome, given or When(), self.realistic) and self.strict:
            raise RuntimeError(f"The example of {self.id} lacks a value, breaks a hypothesis, or is no counterexample.")
        return Finding(
            entry,
            outcome.witness or {},
            [x for part in (given.parts if given else ()) if not part.named for x in part.inequalities],
        )
