"""What a notebook's cell shows: text, formulas and equations."""

from collections.abc import Mapping
from typing import Any

import sympy as sp

from ..algebra.expressions import Name, definition_of
from ..models.model import Model
from . import markup
from .typeset import abbreviations_in, label_tex, tex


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


def equations(model: Model) -> dict[str, list]:
    """A model in TeX, for a report: each state with its rate, and what the abbreviations stand for."""
    rates = [[tex(state), tex(rate)] for state, rate in model.odes.items()]
    return {"rates": rates, "notation": abbreviations_in(model.rates)}


def show(*items: Model | Name | Mapping[Name | str, Any]) -> Shown:
    """Typeset models, abbreviations with their definitions, and mappings from a label (a name or TeX) to a formula."""
    rows: dict[Name | str, Any] = {}
    for item in items:
        if isinstance(item, Model):
            rows |= {rf"{tex(state)}{{}}'": rate for state, rate in item.odes.items()}
        else:
            rows |= {item: definition_of(item)} if isinstance(item, sp.Basic) else item
    return Shown(aligned(rows))
