"""Check a notebook's parameters from inside it, since papermill only warns of a bad one."""

import ast
import linecache
import re
from collections.abc import Mapping, Sequence
from typing import Any

import sympy as sp

from ..algebra.evaluate import number
from ..algebra.expressions import Name, Values, symbols_in
from ..errors import InputError, nearest
from .scenario import Scenario
from .spelling import exact


def injected(namespace: Mapping[str, Any], known: Sequence[str]) -> list[str]:
    """The names that papermill set, read from the cell that it added. An unknown one is refused."""
    cells = [cell for cell in namespace.get("In", ()) if cell.startswith("# Parameters\n")]
    assignments = [node for cell in cells for node in ast.parse(cell).body if isinstance(node, ast.Assign)]
    found = [ast.unparse(node.targets[0]) for node in assignments]
    for name in found:
        if name not in known:
            raise InputError(f"Unknown parameter '{name}'. {nearest(name, known)}")
    return found


def read_scenario(
    namespace: Mapping[str, Any],
    parameters: Sequence[Name],
    states: Sequence[Name],
    *,
    nonzero: Sequence[sp.Expr] = (),
    published: Values | None = None,
    choices: Mapping[str, Sequence[str]] | None = None,
) -> Scenario:
    """The scenario in a notebook's globals: each parameter, `initial_<state>`, `t_end` and any `choices`.

    The model is undefined where anything in `nonzero` is zero. `published` holds the paper's own values.
    A parameter's meaning is the comment on its line of the parameters cell.
    """
    choices = choices or {}
    keys = {name: name.name for name in parameters} | {state: f"initial_{state.name}" for state in states}
    known = [*keys.values(), "t_end", *choices]
    overridden = injected(namespace, known)
    if missing := [key for key in known if key not in namespace]:
        raise InputError(f"The parameters cell does not set {', '.join(missing)}.")
    at = {name: admissible(key, namespace[key], name.range) for name, key in keys.items()}
    if (t_end := admissible("t_end", namespace["t_end"])) == 0:
        raise InputError("t_end is 0. Give a positive length of time.")
    for quantity in nonzero:
        if number(quantity, at) == 0:
            culprits = " + ".join(keys[name] for name in symbols_in([quantity]))
            raise InputError(f"{culprits} is 0, which leaves the model undefined. Give a positive value.")
    for key, options in choices.items():
        if namespace[key] not in options:
            raise InputError(f"{key}: '{namespace[key]}' is not an option. Choose {' or '.join(options)}.")
    sources = {key: "override" if key in overridden else "ours" for key in known}
    sources |= {name.name: "paper" for name, x in (published or {}).items() if at[name] == x}
    values, initial = ({name: at[name] for name in group} for group in (parameters, states))
    meanings = {key: comment for key, comment in _comments(namespace) if key in known}
    return Scenario(values, initial, float(t_end), sources, {key: namespace[key] for key in choices}, meanings)


def _comments(namespace: Mapping[str, Any]) -> list[tuple[str, str]]:
    """The names and comments of the parameters cell. nbval keeps no `In`, but IPython gives each cell to linecache."""
    cached: list[Any] = list(linecache.cache.values())
    cells = [*namespace.get("In", ()), *("".join(entry[2]) for entry in cached if entry[1:2] == (None,))]
    source = next((cell for cell in cells if re.search("(?m)^t_end = ", cell)), "")
    return re.findall(r"(?m)^(\w+) = [^#\n]*  # (.+)$", source)


def admissible(key: str, typed: object, kind: str = "positive") -> sp.Rational:
    value = exact(key, typed)
    if value < 0:
        raise InputError(f"{key} is {typed}, but it cannot be negative. Give 0 or more.")
    if kind == "fraction" and value > 1:
        raise InputError(f"{key} is {typed}, but it is a fraction. Give a value from 0 to 1.")
    return sp.Rational(value)
