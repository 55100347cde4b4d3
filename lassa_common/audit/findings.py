"""The parts of a finding."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any, Literal

import sympy as sp

from ..algebra.expressions import Values, as_typed
from ..algebra.regions import Point, When
from ..display import cards, markup
from ..display.typeset import label_tex

Impact = Literal["conclusion", "result", "proof", "cosmetic"]


@dataclass(frozen=True)
class Fault:
    """What to say if a claim turns out not to hold. It has no effect on the verdict.

    Findings that share a `cause` are reported together. `in_copy` marks what one misread glyph would explain.
    """

    impact: Impact
    cause: str
    why: str
    in_copy: bool = False
    example: "Example | None" = None


@dataclass(frozen=True)
class Example:
    """A second witness: the audit's realistic values, with these `changes` and states. It is checked like the first.

    `effect` is one sentence, in which {left} and {right} are the two sides there. A `step` is another consequence of
    the claim, for when the first is tied to its own witness.
    """

    effect: str
    changes: Values = field(default_factory=dict)
    step: "Step | None" = None


class Step:
    """One sentence of an argument, with the relations that it asserts and any region of its own."""

    def __init__(self, text: str, *relations: Any, given: When | None = None) -> None:
        self.text, self.given, self.relations = text, given, list(_flatten(relations))
        if not self.relations:
            raise ValueError(f"The step '{text}' asserts nothing.")


def _flatten(items: Iterable[Any]) -> Iterator[sp.Rel]:
    for item in items:
        if isinstance(item, sp.Rel):
            yield as_typed(item)
        elif item is sp.true or item is sp.false:  # sympy has already compared two numbers
            yield sp.Ge(0 if item else -1, 0, evaluate=False)
        elif isinstance(item, bool | str):
            raise TypeError(f"{item!r} is not a relation. Write an equation as same(a, b).")
        else:
            yield from _flatten(item)


def pairs(left: Any, right: Any) -> list[tuple[str, sp.Expr, sp.Expr]]:
    """The labelled entries of two expressions, matrices, lists or dicts. A scalar on the right stands for all."""
    keys: Any
    if isinstance(left, sp.MatrixBase):
        keys = {(i, j): rf"\text{{entry }}({i + 1}, {j + 1})" for i in range(left.rows) for j in range(left.cols)}
    elif isinstance(left, dict):
        keys = {key: label_tex(key) for key in left}
    elif isinstance(left, list):
        keys = {index: f"({index + 1})" for index in range(len(left))}
    else:
        return [("", as_typed(left), as_typed(right))]
    if not isinstance(right, sp.MatrixBase | dict | list):
        return [(label, as_typed(left[key]), as_typed(right)) for key, label in keys.items()]
    if not isinstance(right, dict) and len(left) != len(right):
        raise ValueError("The two sides have different sizes.")
    return [(label, as_typed(left[key]), as_typed(right[key])) for key, label in keys.items()]


def same(left: Any, right: Any) -> list[sp.Rel]:
    """The equations left = right, entry by entry."""
    return [sp.Eq(a, b, evaluate=False) for _, a, b in pairs(left, right)]


@dataclass
class Finding:
    """The outcome of a check: its `entry` in the record and, if it failed, the `witness` point."""

    entry: markup.Entry
    witness: Point = field(default_factory=dict)
    hypotheses: list[sp.Rel] = field(default_factory=list)  # those that are shown
    correction: Any = None  # of a failed comparison: what should stand in place of the printed form

    @property
    def verdict(self) -> str:
        return self.entry["verdict"]

    def _repr_markdown_(self) -> str:
        return cards.card(self.entry)

    def __repr__(self) -> str:
        return f"{self.entry['id']}: {self.verdict}"
