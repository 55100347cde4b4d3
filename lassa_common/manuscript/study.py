"""A paper that arrives as a file, and what can be derived from its equations with no guidance."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import sympy as sp
from sympy import Expr

from ..algebra import budget
from ..algebra.evaluate import number
from ..algebra.expressions import Name, Values, leaves, let, substitute, symbols_in
from ..algebra.polynomials import tidy
from ..algebra.regions import When
from ..audit.scenario import Results, Scenario, analyse
from ..display.typeset import numeral, text, width
from ..errors import InputError
from ..models import bifurcation
from ..models.disease_free import disease_free, leaks, locate
from ..models.equilibria import Equilibrium, conservation_laws, equilibria
from ..models.model import Model
from ..models.reproduction import NextGeneration
from .splitting import broken_conditions, infer_new_infections


@dataclass
class Paper:
    name: str
    title: str
    source: str
    model: Model
    definitions: list[Name] = field(default_factory=list)
    dfe: dict[Name, Expr] | None = None
    values: dict[Name, Any] = field(default_factory=dict)
    initial: dict[Name, Any] = field(default_factory=dict)
    t_end: float = 0
    bifurcation_parameter: Name | None = None
    printed: dict[str, Any] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)


class Study:
    """The disease-free `point`, the next-generation matrices (None if that is no equilibrium) and the `warnings`."""

    def __init__(self, paper: Paper) -> None:
        self.paper, self.values, self.warnings = paper, dict(paper.values), list(paper.warnings)
        self.inferred = not paper.model.new_infections
        gains = paper.model.new_infections or infer_new_infections(paper.model)
        self.model = Model(paper.model.odes, paper.model.infected, gains)
        self.warnings += budget.within(budget.SYMBOLIC_SECONDS / 3, self._negative_states) or []
        self.point = self._given_point() if paper.dfe else disease_free(self.model, self.values)
        self.leaks, self.ngm = leaks(self.model, self.point), None
        for state, rate in self.leaks.items():
            if state not in self.model.infected or rate.has(sp.nan, sp.zoo):
                raise InputError(
                    f"dfe: the rate of {state} there is {text(rate)[:200]}, not 0. "
                    "Give `dfe` as formulas that make every rate zero."
                )
        if self.leaks:
            inflows = "; ".join(f"{state} still gains {text(rate)}" for state, rate in self.leaks.items())
            self.warnings.append(
                f"There is no disease-free equilibrium, and so no R0: with no one infected, {inflows}."
            )
        else:
            self.ngm = self._next_generation()

    def _given_point(self) -> dict[Name, Expr]:
        """`dfe: {S: N}` may name a total that is defined from the states. It then stands for its value."""
        given, start = self.paper.dfe or {}, dict.fromkeys(self.model.states, 0) | self.paper.initial
        totals = {
            x: Name(f"{x}_0")
            for x in self.paper.definitions
            if leaves(x) & start.keys() and any(x in each.free_symbols for each in given.values())
        }
        point = {state: sp.S(given.get(state, 0)).xreplace(totals) for state in self.model.states}
        for total, constant in totals.items() if self.values else ():
            self.values[constant] = substitute(total, start | self.values, unfold=True) or sp.S.One
            self.warnings.append(
                f"We take the total {total} as {constant} = {numeral(self.values[constant])}, from `initial` or else 1."
            )
        for state, x in point.items():
            if leaves(x) & point.keys() or (state in self.model.infected and x != 0):
                raise InputError(f"dfe.{state}: give a formula in the parameters alone, and 0 for an infected state.")
        return point

    def _next_generation(self) -> NextGeneration:
        if not self.model.new_infections:
            raise InputError(
                "new_infections: we found no contact term. Give each infected state's inflow of new cases."
            )
        short = {state: let(f"{state}_0", x) for state, x in self.point.items() if width(sp.S(x)) > 8}
        ngm = NextGeneration(self.model, self.point | short)
        if any(x.has(sp.nan, sp.zoo) for x in [*ngm.F.values(), *ngm.V.values()]):
            raise InputError(
                "dfe: the equations have no derivative there. Check `dfe`, and any power below 1 of an infected state."
            )
        try:
            budget.within(budget.SYMBOLIC_SECONDS, lambda: ngm.K)
        except ZeroDivisionError:
            raise InputError(
                "infected: some state there is never left, so V has no inverse. List only those that end."
            ) from None
        if self.values and math.isnan(ngm.value(self.values)):
            zeros = ", ".join(name.name for name, x in self.values.items() if x == 0)
            raise InputError(
                "values: R0 is undefined at them. Check "
                f"{f'the zero values of {zeros}' if zeros else 'the disease-free state'}."
            )
        if len(self.model.parameters) <= 20 and (radii := ngm.radii):  # show each in its shorter form
            ngm.radii = budget.within(1, lambda: [min(tidy(x), x, key=width) for x in radii]) or radii
        if broken := broken_conditions(ngm, self.values):
            self.warnings.append(
                f"The next-generation conditions fail, so R0 may not be a threshold: {'; '.join(broken[:5])}."
            )
        return ngm

    def _negative_states(self) -> list[str]:
        # A definition such as V = 1 - S - I is a compartment too, and so is not negative.
        implied = [
            x >= 0
            for x in self.paper.definitions
            if isinstance(x.definition, sp.Add) and leaves(x) & self.model.odes.keys()
        ]
        found = []
        for state, rate in self.model.faces().items():
            region = When(self.values, *(x for x in substitute(implied, {state: 0}) if not When().proves(x)))
            if (point := region.counterexample(sp.Ge(rate, 0, evaluate=False))) is not None:
                at = ", ".join(f"{name} = {numeral(x)}" for name, x in point.items() if name not in self.values)
                found.append(
                    f"{state} can go negative: at {state} = 0 its rate is {text(rate)[:200]}, which is below "
                    f"zero{at and ' at '}{at}."
                )
        return found

    @cached_property
    def laws(self) -> sp.Matrix:
        """The conserved totals."""
        generic = {name: sp.Rational(1, sp.prime(k + 5)) for k, name in enumerate(self.model.parameters)}
        found = budget.within(budget.SYMBOLIC_SECONDS / 5, lambda: conservation_laws(self.model, generic | self.values))
        return sp.zeros(0, len(self.model.states)) if found is None else found

    @cached_property
    def results(self) -> Results:
        return analyse(self.model, self.point, self.values, self.laws) if self.values else Results()

    @cached_property
    def crossing(self) -> tuple[Name, float] | None:
        """A parameter and its value at R0 = 1: the one that the file names, or else an influential one."""
        if not (self.ngm and self.values):
            return None
        only_in_F = set(symbols_in(self.ngm.F)) - set(symbols_in([*self.ngm.V, *self.point.values()]))
        ranked = sorted(self.model.parameters, key=lambda x: -round(abs(self.results.sensitivity.get(x, 0)), 6))
        guesses = dict.fromkeys([x for x in ranked if x in only_in_F][:3] + ranked[:4])
        for parameter in [self.paper.bifurcation_parameter] if self.paper.bifurcation_parameter else guesses:
            if (critical := bifurcation.threshold(self.ngm, self.values, parameter)) is not None:
                return parameter, critical
        return None

    @cached_property
    def direction(self) -> str | None:
        if not (self.ngm and self.crossing):
            return None
        parameter, critical = self.crossing
        return bifurcation.direction(self.ngm, self.values | {parameter: sp.Rational(critical)}, parameter, self.laws)

    def equilibria_at(self, values: Values) -> list[Equilibrium]:
        """Quickly and numerically, for a figure."""
        free = locate(self.model, self.point, values)
        known = [free] if all(x >= 0 for x in free.values()) else []
        return equilibria(self.model, values, known, self.laws, exactly_first=False)[0]

    @cached_property
    def scenario(self) -> Scenario:
        """The file's values. With no `initial` we seed the disease-free state, and with no `t_end` run 40 stays."""
        if not self.values:
            return Scenario({}, {}, 0)
        free = {
            state: max(0, float(np.nan_to_num(x))) for state, x in locate(self.model, self.point, self.values).items()
        }
        seeded = free | {self.model.infected[0]: 1e-3 * (min(filter(None, free.values()), default=1))}
        start = {state: sp.Rational(f"{x:.4g}") for state, x in seeded.items()}
        stays = [
            -1 / rate
            for x in self.model.jacobian(states=self.model.infected).diagonal()
            if (rate := number(x, self.values | start)) < 0
        ]
        stays = list(1 / np.abs(self.ngm.matrices(self.values)[1].diagonal())) if self.ngm else stays
        scenario = Scenario(
            self.values,
            dict.fromkeys(start, sp.S.Zero) | self.paper.initial if self.paper.initial else start,
            self.paper.t_end or float(f"{min(40 * max(stays, default=1), 1e6):.1g}"),
        )
        given = {
            *(name.name for name in self.paper.values),
            *(f"initial_{x}" for x in start if self.paper.initial),
            self.paper.t_end and "t_end",
        }
        scenario.sources = {name: "paper" if name in given else "ours" for name in scenario.settings}
        return scenario
