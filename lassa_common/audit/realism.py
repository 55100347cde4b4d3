"""Realistic values, and what they imply beside what is known of Lassa fever. These are remarks of ours."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

from sympy import Expr

from ..algebra.evaluate import number
from ..algebra.expressions import Values
from ..display.markup import Entry
from ..display.typeset import figures, tex

DAYS = {"day": 1, "week": 7, "month": 365 / 12, "year": 365}
# The lowest and highest central estimate among the studies in the epireview database (mrc-ide/epireview at
# 612e8d82, CC0). It has nothing on lifespans, so those two ranges are ours.
RANGES = {
    "incubation": (7, 12.8, "days", "5 studies"),
    "time infectious": (10, 17.3, "days", "onset to death, 7 studies, or to discharge, 3"),
    "case fatality": (4.9, 100, "%", "69 studies, median 32%"),
    "human life": (45, 75, "years", "ours"),
    "rodent life": (0.25, 2, "years", "ours"),
}


@dataclass(frozen=True)
class Realistic:
    """The values that examples start from, and what to call them."""

    values: Values = field(default_factory=dict)
    name: str = "plausible values"


def implications(values: Values, implied: Mapping[str, Expr], unit: str | None) -> Entry:
    """Each quantity beside its range. With no `unit` of time, take the one that misses the ranges by the least."""

    def measured(quantity: str, unit: str) -> float:
        scale = {"days": DAYS[unit], "years": DAYS[unit] / 365, "%": 100}[RANGES[quantity][2]]
        return number(implied[quantity], values) * scale

    def miss(quantity: str, unit: str) -> float:
        """By what factor, as a logarithm."""
        x, (low, high, *_) = measured(quantity, unit), RANGES[quantity]
        return max(0, math.log(low / x), math.log(x / high)) if x > 0 else 0

    chosen = unit or min(DAYS, key=lambda each: sum(miss(quantity, each) for quantity in implied))
    rows = []
    for quantity, formula in implied.items():
        x, (low, high, measure, source) = measured(quantity, chosen), RANGES[quantity]
        suffix = measure if measure == "%" else f" {measure}"
        rows.append(
            {"quantity": quantity, "formula": tex(formula), "value": figures(x) + suffix,
             "range": f"{low} to {high}{suffix}", "source": source, "within": low <= x <= high}
        )  # fmt: skip
    return {"unit": chosen, "unit_fitted": unit is None, "rows": rows}
