"""What a notebook shows: formulas, equations and tables of findings."""

from collections.abc import Mapping
from typing import Any

import sympy as sp

from ..maths.expressions import Name, definition_of
from ..maths.model import Model
from ..maths.regions import When
from . import markup
from .entries import step_formula
from .findings import Finding, Step
from .judge import judge
from .typeset import label_tex, tex


class Shown:
    """Markdown as a cell's output."""

    def __init__(self, *blocks: str) -> None:
        self.markdown = "\n\n".join(block for block in blocks if block)

    def _repr_markdown_(self) -> str:
        return self.markdown

    def __repr__(self) -> str:
        return "<Markdown>"


def say(*paragraphs: str | Shown) -> Shown:
    """Paragraphs of plain text, in which markup stays text, mixed with what is already typeset."""
    return Shown(*(each.markdown if isinstance(each, Shown) else markup.escape(each) for each in paragraphs))


def aligned(rows: Mapping[Name | str, Any]) -> str:
    return markup.aligned((f"{label_tex(label)} &=", tex(value)) for label, value in rows.items())


def show(*items: Model | Name | Mapping[Name | str, Any]) -> Shown:
    """Typeset models, abbreviations with their definitions, and mappings from a label (a name or TeX) to a formula."""
    rows: dict[Name | str, Any] = {}
    for item in items:
        if isinstance(item, Model):
            rows |= {rf"{tex(state)}{{}}'": rate for state, rate in item.odes.items()}
        else:
            rows |= {item: definition_of(item)} if isinstance(item, sp.Basic) else item
    return Shown(aligned(rows))


def verify(*steps: Step, given: When | None = None) -> Shown:
    """Prove statements of our own. They are not the paper's, so a failure stops the notebook and is no finding."""
    outcome = judge(steps, given or When())
    if outcome.verdict != "confirmed":
        unproved = [step.text for step, proved in outcome.steps if not proved] or outcome.failed
        raise RuntimeError(f"A statement of our own is {outcome.verdict}: {unproved}")
    return Shown("\n".join(markup.step_line(step.text, step_formula(step), proved) for step, proved in outcome.steps))


def together(*findings: Finding) -> Shown:
    """Related findings: those that hold share a table, and the others follow in full. Numbers all share the table."""
    numbers = all(finding.is_number for finding in findings)
    listed = [each.entry for each in findings if numbers or each.verdict in ("confirmed", "unreadable")]

    def row(entry: markup.Entry) -> list[str]:
        if numbers:
            cells = [f"${entry['tex']['forms'][0][key]}$" for key in ("label", "printed", "derived")]
        else:
            cells = [markup.prose(entry["where"]), markup.prose(entry["claim"])]
        return [f"`{entry['id']}`", *cells, markup.verdict(entry)]

    header = ["finding", *(["", "printed", "recomputed"] if numbers else ["place", "claim"]), "verdict"]
    return Shown(
        markup.table(header, map(row, listed)) if listed else "",
        *dict.fromkeys(markup.prose(entry["explanation"]) for entry in listed),
        *(markup.card(each.entry) for each in findings if each.entry not in listed),
    )
