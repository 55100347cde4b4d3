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
    """Related findings: those that hold share a table, and the others follow in full."""
    listed = [each.entry for each in findings if each.verdict in ("confirmed", "unreadable")]
    rows = [[f"`{x['id']}`", markup.prose(x["where"]), markup.prose(x["claim"]), markup.verdict(x)] for x in listed]
    return Shown(
        markup.table(["finding", "place", "claim", "verdict"], rows) if rows else "",
        *dict.fromkeys(markup.prose(entry["explanation"]) for entry in listed),
        *(markup.card(each.entry) for each in findings if each.entry not in listed),
    )


def side_by_side(*findings: Finding) -> Shown:
    """Comparisons of one formula or number each, as the rows of one table, with their witnesses below."""
    if any(len(each.entry["tex"]["forms"]) != 1 for each in findings):
        return together(*findings)
    rows, witnesses = [], dict[str, list[str]]()
    for entry in (each.entry for each in findings):
        form = entry["tex"]["forms"][0]
        sides = [rf"$\displaystyle {form[side]}$" for side in ("printed", "derived")]
        rows.append([f"`{entry['id']}`", *sides, markup.verdict(entry)])
        if entry["witness"] and not form["label"]:  # a labelled number is its own witness
            gap = "${}$ against ${}$".format(*map(markup.numeral_tex, entry["tex"]["sides"]))
            witnesses.setdefault(markup.witness_point(entry), []).append(f"{gap} for {markup.prose(entry['where'])}")
    return Shown(
        markup.table(["finding", "printed", "derived", "verdict"], rows),
        *(f"**Witness.** {point}, we get {'; '.join(gaps)}." for point, gaps in witnesses.items()),
        *dict.fromkeys(markup.prose(each.entry["explanation"]) for each in findings),
    )
