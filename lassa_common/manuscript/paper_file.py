"""From the content of a paper file to a model and its printed claims, refusing what is ambiguous."""

import re
from collections.abc import Collection, Mapping
from typing import Any

import sympy as sp
from sympy import Expr

from ..algebra.evaluate import number
from ..algebra.expressions import Name, leaves, substitute, symbols_in
from ..audit.parameters import admissible, injected
from ..audit.spelling import ascii_name, digits
from ..errors import InputError, nearest
from ..models.model import Model
from .formula_parser import MAX_POWER, NAME
from .study import Paper
from .symbol_table import SymbolTable

MAX_STATES, MAX_NAMES = 200, 2000
KEYS = ("title", "source", "odes", "definitions", "infected", "new_infections", "dfe", "values", "initial", "t_end",
        "bifurcation_parameter", "printed")  # fmt: skip
PRINTED_KEYS = ("dfe", "endemic", "r0", "r0_value", "sensitivity", "bifurcation")


def read_paper(namespace: Mapping[str, Any]) -> Paper:
    """The paper in a notebook's globals. One that papermill hands in replaces the notebook's example entirely."""
    given = injected(namespace, ["name", *KEYS])
    content = {key: namespace.get(key) for key in (given if "odes" in given else ["name", *KEYS])}
    return understand(content, str(content.pop("name", None) or "paper"))


def _known(where: str, keys: Collection[str], known: Collection[str], kind: str = "key") -> None:
    for key in keys:
        if key not in known:
            raise InputError(f"{where}unknown {kind} '{key[:60]}'. {nearest(key, known)}")


def _named(key: str, section: Any) -> dict[str, Any]:
    """A section that maps names to something."""
    if not isinstance(section := section or {}, dict):
        raise InputError(f"{key}: expected indented `name: value` lines, with a space after each colon.")
    if len(section) > MAX_NAMES:
        raise InputError(f"{key}: over the limit of {MAX_NAMES:,} names.")
    found = {}
    for typed, value in section.items():
        if not re.fullmatch(NAME, name := ascii_name(str(typed))):
            raise InputError(
                f"{key}: '{str(typed)[:40]}' is not a name. "
                "Write a plain one such as S or beta_1, then a colon and a space."
            )
        if name in found:
            raise InputError(f"{key}: duplicate key '{name}', spelt in two ways. Keep one, or rename one.")
        found[name] = value
    return found


def _text(key: str, value: Any) -> str:
    if isinstance(value, dict | list):
        raise InputError(f"{key}: expected plain text. Put it in quotes.")
    return " ".join(str(value or "").split())[:1000]


def understand(content: Mapping[str, Any], name: str) -> Paper:
    _known("", content, KEYS)
    if not re.fullmatch(r"\w[\w .()+-]{0,99}", name) or name.lower() in ("readme", "index"):
        raise InputError(
            "the file's name becomes that of the output. "
            "Rename it with letters, digits, - and _, and not README or index."
        )
    odes, definitions, typed_values = (_named(key, content.get(key)) for key in ("odes", "definitions", "values"))
    if not odes:
        raise InputError("odes: missing. Give each state's rate of change, as in `S: Lambda - mu*S`.")
    if len(odes) > MAX_STATES:
        raise InputError(f"odes: {len(odes)} states are over the limit of {MAX_STATES}.")
    for key, section, taken in [("definitions", definitions, odes), ("values", typed_values, odes | definitions)]:
        if clash := next((each for each in section if each in taken), None):
            raise InputError(
                f"{key}.{clash}: that name is already a state or a definition. "
                "Keep one; starting values go under `initial`."
            )
    values = {key: admissible(f"values.{key}", x) for key, x in typed_values.items()}
    paper, words = _read(content, name, SymbolTable(odes, definitions, values))
    if fractions := {key for key in words.used_as_fractions() if values.get(key, 0) <= 1}:
        paper, words = _read(content, name, SymbolTable(odes, definitions, values, fractions))
    _give_values(paper, words, values)
    return paper


def _read(content: Mapping[str, Any], name: str, words: SymbolTable) -> tuple[Paper, SymbolTable]:
    def by_state(key: str, section: Any) -> dict[Name, Expr]:
        _known(f"{key}: ", section := _named(key, section), words.states, "state")
        return {words.states[state]: words.formula(f"{key}.{state}", text) for state, text in section.items()}

    odes, listed = by_state("odes", content["odes"]), content.get("infected")
    listed = listed.replace(",", " ").split() if isinstance(listed, str) else listed
    if not listed or not isinstance(listed, list):
        raise InputError("infected: missing. List the infected states, as in `infected: [E, I]`.")
    _known("infected: ", infected := [ascii_name(str(each)) for each in listed], words.states, "state")
    if len(set(infected)) < len(infected):
        raise InputError("infected: a state is listed twice. Keep one.")
    gains = by_state("new_infections", content.get("new_infections"))
    _known("new_infections: ", [state.name for state in gains], infected, "infected state")
    model = Model(odes, [words.states[each] for each in infected], gains)
    _known(
        "new_infections: ",
        [x.name for x in symbols_in(gains.values())],
        [x.name for x in [*odes, *model.parameters]],
        "name",
    )
    paper = Paper(name, _text("title", content.get("title")) or name, _text("source", content.get("source")), model)
    paper.dfe = by_state("dfe", content.get("dfe")) or None
    _known("initial: ", initial := _named("initial", content.get("initial")), words.states, "state")
    paper.initial = {words.states[state]: admissible(f"initial.{state}", x) for state, x in initial.items()}
    paper.t_end = float(admissible("t_end", content.get("t_end") or 0))
    parameters = {
        each.name: each for each in symbols_in([*model.parameters, *(paper.dfe or {}).values()]) if each not in odes
    }
    if chosen := ascii_name(_text("bifurcation_parameter", content.get("bifurcation_parameter"))):
        _known("bifurcation_parameter: ", [chosen], [each.name for each in model.parameters], "parameter")
        paper.bifurcation_parameter = parameters[chosen]

    _known("printed: ", printed := _named("printed", content.get("printed")), PRINTED_KEYS)
    for key, typed in printed.items():
        place = f"printed.{key}"
        if key in ("dfe", "endemic"):
            paper.printed[key] = by_state(place, typed)
        elif key == "sensitivity":
            _known(f"{place}: ", indices := _named(place, typed), parameters, "parameter")
            paper.printed[key] = {parameters[each]: _decimal(f"{place}.{each}", x) for each, x in indices.items()}
        elif key == "bifurcation":
            _known(f"{place}: ", [typed := _text(place, typed).lower()], ["forward", "backward"], "direction")
            paper.printed[key] = typed
        else:
            paper.printed[key] = words.formula(place, typed) if key == "r0" else _decimal(place, typed)
        if paper.printed[key] == {}:
            raise InputError(f"{place}: it is empty. Fill it in or remove it.")
    paper.definitions = [words.resolve(each) for each in _named("definitions", content.get("definitions"))]
    return paper, words


def _decimal(key: str, typed: Any) -> str:
    if "/" in (text := digits(key, typed)):
        raise InputError(f"{key}: give the decimal digits that the paper prints, not a fraction.")
    return text


def _give_values(paper: Paper, words: SymbolTable, values: dict[str, sp.Rational]) -> None:
    model, printed = paper.model, paper.printed
    needed = [name for name in symbols_in([*model.rates, *(paper.dfe or {}).values()]) if name not in model.odes]
    claimed = {"r0": [printed.get("r0", sp.S.Zero)]} | {
        key: printed.get(key, {}).values() for key in ("dfe", "endemic")
    }
    for key, formulas in claimed.items():  # a typing slip here would be blamed on the authors
        known = [*words.states, *values, *(name.name for name in needed)]
        _known(f"printed.{key}: ", [name.name for name in symbols_in(formulas)], known, "name")
    if not values:
        return
    spare = [key for key in values if key not in words.parameters]
    for name in needed:
        if name.name not in values:
            hint = (
                f"Is it misspelt? {nearest(name.name, spare)}"
                if spare
                else "Add it, or check its spelling in the equations."
            )
            raise InputError(
                f"values: {name} has no value. {hint}"
                + (" For Euler's number write exp(...)." if name.name == "e" else "")
            )
    paper.values = {words.parameters[key]: x for key, x in values.items() if key in words.parameters}
    paper.warnings += [f"{key} has a value but appears in no formula." for key in spare]
    somewhere = paper.values | {
        state: sp.Rational(1, 7 * (k + len(model.states))) for k, state in enumerate(model.states)
    }
    for state, rate in model.odes.items():
        powers = [power.exp for power in substitute(rate, {}, unfold=True).atoms(sp.Pow) if leaves(power.exp)]
        if not all(abs(number(power, somewhere)) <= MAX_POWER for power in powers):
            raise InputError(f"odes.{state}: at these values a power is over the limit of {MAX_POWER}.")
        if substitute(rate, {name: x for name, x in paper.values.items() if x == 0}, unfold=True).has(sp.zoo, sp.nan):
            zeros = ", ".join(name.name for name in symbols_in([rate]) if paper.values.get(name) == 0)
            raise InputError(f"values: {zeros} is 0, which leaves odes.{state} undefined. Give a positive value.")
