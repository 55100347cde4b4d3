"""The figures that several notebooks draw, in one style."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.rcsetup import cycler
from matplotlib.ticker import NullLocator
from sympy import Rational

from ..algebra.expressions import Name, Values
from ..models.continuation import Branch, follow
from ..models.equilibria import Equilibrium, equilibria
from ..models.model import Model
from .typeset import tex

BLUE, ORANGE, GREEN, RED, PURPLE, SKY, GREY = (
    "#0072B2",
    "#E69F00",
    "#009E73",
    "#D55E00",
    "#CC79A7",
    "#56B4E9",
    "#555555",
)
_STYLE: dict[Any, Any] = {
    "axes.prop_cycle": cycler(color=[BLUE, ORANGE, RED, GREEN, PURPLE, SKY, GREY]),  # Okabe and Ito
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": 10,
    "axes.formatter.limits": (-4, 5),
    "axes.formatter.useoffset": False,
    "font.size": 9.5,
    "legend.frameon": False,
    "legend.fontsize": 9,
    "lines.linewidth": 1.8,
}


def panels(count: int = 1, height: float = 3.3, **options: Any) -> tuple[Figure, Any]:
    """A figure and its axes, side by side. It bypasses pyplot, so no backend setting can hide it."""
    mpl.rcParams.update(_STYLE)
    figure = Figure(figsize=(width := 8.4 if count > 1 else 6.4, height))
    # Fixed margins, in inches: an automatic layout would draw everything twice.
    figure.subplots_adjust(0.85 / width, 0.55 / height, 1 - 0.25 / width, 1 - 0.45 / height, wspace=0.135 * count)
    return figure, figure.subplots(1, count, **options)


def log_scale(axes: Axes, which: str = "y", linear_below: float = 0) -> None:
    """A logarithmic axis. Its ticks are plain text, which draws several times faster than maths."""
    axis = axes.xaxis if which == "x" else axes.yaxis
    getattr(axes, f"set_{which}scale")(
        **({"value": "symlog", "linthresh": linear_below} if linear_below else {"value": "log"})
    )
    axis.set_major_formatter(lambda x, _: f"{x:g}" if x <= 0 or 0.01 <= x <= 1000 else _power_of_ten(x))
    axis.set_minor_locator(NullLocator())


def _power_of_ten(x: float) -> str:
    return "10" + str(round(np.log10(x))).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))


def time_course(
    axes: Axes, times: np.ndarray, path: Mapping[Name, np.ndarray], states: Sequence[Name], **labels: Any
) -> None:
    """One line a state. `labels` go to `axes.set`; on a log scale, values that have died away are cut off."""
    for position, state in enumerate(states):
        axes.plot(times, path[state], ["-", "--", "-."][position // 7 % 3], label=f"${tex(state)}$")
    top = max(np.nanmax(path[state]) for state in states)
    if labels.pop("yscale", None) == "log" and top > 0:
        log_scale(axes)
        bottom = min(np.nanmin(path[state][1:], initial=top) for state in states)
        labels.setdefault("ylim", (max(bottom / 2, top * 1e-7), top * 2))
    axes.set(**{"xlabel": "time", "ylabel": "number"} | labels)
    axes.legend(ncols=1 + (len(states) - 1) // 4, handlelength=1.2, columnspacing=0.9, loc="best")


def by_species(
    times: np.ndarray, path: Mapping[Name, np.ndarray], species: Mapping[str, Sequence[Name]], **labels: Any
) -> Figure:
    """A time course for each species, in a panel of its own under its name."""
    figure, row = panels(len(species), squeeze=False)
    for axes, (title, states) in zip(row.flat, species.items(), strict=True):
        time_course(axes, times, path, states, **{"title": title} | labels)
    return figure


def trajectory(axes: Axes, x: np.ndarray, y: np.ndarray, window: tuple[float, float]) -> None:
    """A path in a phase plane, with an arrow a little way along it."""
    axes.plot(x, y, color=SKY, linewidth=1)
    tip = int(np.argmax(np.hypot((x - x[0]) / window[0], (y - y[0]) / window[1]) > 0.12))
    if tip:
        arrow = {"arrowstyle": "-|>", "color": SKY, "shrinkA": 0, "shrinkB": 0}
        axes.annotate("", (x[tip], y[tip]), (x[tip - 1], y[tip - 1]), arrowprops=arrow)


def index_bars(axes: Axes, series: Mapping[str, Mapping[Name, float]]) -> None:
    """Sensitivity indices, in the order of the first series. A parameter with no bar to show is left out."""
    order, thickness = list(next(iter(series.values()))), 0.8 / len(series)
    sizes = {name: max(abs(np.nan_to_num(float(each[name]))) for each in series.values()) for name in order}
    order = [name for name in order if sizes[name] >= max(sizes.values()) / 500]  # any less is thinner than the axis
    for position, (label, indices) in enumerate(series.items()):
        rows = np.arange(len(order)) + (position - (len(series) - 1) / 2) * thickness
        axes.barh(rows, [indices[name] for name in order], thickness, label=label)
    axes.set_yticks(range(len(order)), [f"${tex(name)}$" for name in order])
    axes.axvline(0, color=GREY, linewidth=0.8)
    axes.set(xlabel="sensitivity index of $R_0$", ylabel="parameter", ylim=(len(order) - 0.4, -0.6))
    if len(series) > 1:
        axes.legend(loc="lower right")


def bifurcation(
    axes: Axes,
    model: Model,
    values: Values,
    parameter: Name,
    span: tuple[float, float],
    height: Sequence[Name],
    seeds: Callable[[Values], Sequence[Equilibrium]] | None = None,
    laws: Any = None,
) -> None:
    """The sum of the `height` states on each branch that meets an end of the span.

    `seeds` finds the equilibria there, by default exactly.
    """
    rows, drawn = [model.states.index(state) for state in height], list[Branch]()
    for share in (0.97, 0.03):
        values = {**values, parameter: Rational(f"{span[0] + share * (span[1] - span[0]):.4g}")}
        for each in seeds(values) if seeds else equilibria(model, values)[0]:
            if any(branch.passes_through(float(values[parameter]), each.state.values()) for branch in drawn):
                continue
            drawn.append(branch := follow(model, values, parameter, span, each.state, laws))
            curve = np.array([branch.parameter, np.maximum(branch.states[rows].sum(axis=0), 0)])
            for stable, style, colour in ((True, "-", BLUE), (False, "--", RED)):
                kept = np.convolve(branch.stable == stable, [0, 1, 1])[1:-1] > 0  # one point more, to join the pieces
                axes.plot(*np.where(kept, curve, np.nan), style, color=colour, zorder=2 + stable)
    axes.legend(
        handles=[
            *axes.plot([], [], "-", color=BLUE, label="stable"),
            *axes.plot([], [], "--", color=RED, label="unstable"),
        ],
        loc="best",
    )
    axes.set(
        xlabel=f"${tex(parameter)}$",
        ylabel=f"${tex(height[0])}$ at equilibrium" if len(height) == 1 else "infected at equilibrium",
    )


def regions(axes: Axes, x: np.ndarray, y: np.ndarray, parts: Mapping[str, tuple[np.ndarray, str]]) -> None:
    """Colour a plane: each label has a mask over the grid and a colour."""
    for mask, colour in parts.values():
        if mask.any():
            axes.contourf(x, y, mask.astype(float), [0.5, 1.5], colors=[colour])
    handles = [Patch(color=colour, label=label) for label, (_, colour) in parts.items()]
    axes.figure.subplots_adjust(top=0.86)
    axes.legend(handles=handles, loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2)


def mark(axes: Axes, x: float, label: str, side: str = "center") -> None:
    """A vertical line, labelled above the axes. `side` is the end of the label that touches it."""
    axes.axvline(x, color=GREY, linewidth=0.8, linestyle=":")
    axes.text(x, 1.01, label, transform=axes.get_xaxis_transform(), ha=side, va="bottom", color=GREY)


def fingerprint(figure: Figure) -> list[str]:
    """A few moments of each drawn series. They enter the record, because nbval does not compare images."""
    series: list[Any] = []
    for axes in figure.axes:
        series += [line.get_xydata() for line in axes.lines]
        series += [image.get_array() for image in axes.images]
        series += [
            np.concatenate([path.vertices for path in each.get_paths()])
            for each in axes.collections
            if each.get_paths()
        ]
        series += [[[bar.get_width(), bar.get_height()] for bar in bars] for bars in axes.containers]
        series += [[each.get_position() for each in axes.texts]] if axes.texts else []
    moments = []
    for data in series:
        columns = np.nan_to_num(np.array(data, dtype=float), posinf=0, neginf=0)
        if columns.size:
            columns = columns.T if columns.shape[1] == 2 else columns.reshape(1, -1)
            ramp = np.linspace(0, 2, columns.shape[1] + 2)[1:-1]
            numbers = [x for column in columns for x in (np.abs(column).mean(), (column * ramp).mean(), column.max())]
            # The odd factor keeps round numbers away from the edges at which rounding flips.
            moments.append(" ".join(f"{round(x * 1.0001234, 11) + 0:.3g}" for x in numbers))
    return moments
