"""Flow diagrams, drawn from the same list of flows that the equations are checked against."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np
import sympy as sp
from matplotlib.figure import Figure
from matplotlib.patches import FancyArrowPatch

from ..algebra.expressions import Name
from ..models.model import Flow
from .plots import GREY, panels
from .typeset import tex

Pair = tuple[float, float]


def flow_diagram(
    flows: Sequence[Flow],
    places: Mapping[Name, Pair],
    infected: Sequence[Name],
    bends: Mapping[tuple[Name, Name], float] | None = None,
    outside: Mapping[tuple, Pair] | None = None,
) -> Figure:
    """Boxes at `places`, and arrows labelled per head of their source.

    Births arrive from the left and deaths leave downward, unless `outside` gives a flow's outer end another direction.
    """
    grid = np.array(list(places.values()), dtype=float)
    arcs = [
        places[a][1] + abs(bend * (places[a][0] - places[b][0])) / 2 + 0.25 for (a, b), bend in (bends or {}).items()
    ]
    low, high = grid.min(axis=0) - (0.7, 0.62), grid.max(axis=0) + (0.7, 0.62)
    high[1] = max([high[1], *arcs])
    figure, axes = panels(height=7.4 * (high - low)[1] / max((high - low)[0], 4))
    figure.set_figwidth(7.4)
    axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect="equal", position=(0, 0, 1, 1))
    axes.set_axis_off()
    for state, place in places.items():
        box = {
            "boxstyle": "round,pad=0.5",
            "facecolor": "#FBE3C6" if state in infected else "#DCECF7",
            "edgecolor": GREY,
        }
        axes.text(*place, f"${tex(state)}$", ha="center", va="center", fontsize=12, bbox=box)
    merged: dict[tuple, sp.Expr] = defaultdict(int)
    for source, target, amount in flows:
        merged[source, target] += amount / (source or 1)
    for (source, target), rate in merged.items():
        way = np.array((outside or {}).get((source, target), (0, -1) if source else (-1, 0)), dtype=float)
        way /= np.hypot(*way)
        start, end = (
            np.array(places[one]) if one else places[other] + 0.42 * way
            for one, other in [(source, target), (target, source)]
        )
        bend = (bends or {}).get((source, target), 0)
        arrow = FancyArrowPatch(tuple(start), tuple(end), shrinkA=19 * bool(source), shrinkB=19 * bool(target))
        arrow.set(arrowstyle="-|>", mutation_scale=11, color=GREY, connectionstyle=f"arc3,rad={bend}")
        axes.add_patch(arrow)
        across = np.array([(end - start)[1], -(end - start)[0]])
        side = across / np.hypot(*across) * (np.sign(bend) or (-1 if across[1] < 0 else 1))
        anchor = (start + end + bend * across) / 2 if source and target else end if source else start
        side = side if source and target else way
        align = {"ha": _align(side[0], "left", "right"), "va": _align(side[1], "bottom", "top")}
        axes.text(*(anchor + 0.03 * side), f"${tex(rate)}$", **align)
    return figure


def _align(component: float, positive: str, negative: str) -> str:
    return positive if component > 0.4 else negative if component < -0.4 else "center"
