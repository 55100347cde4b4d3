"""The names in a paper file: its states, its definitions in any order, and whatever else is a parameter."""

import re
import unicodedata
from collections.abc import Collection, Mapping

import sympy as sp
from sympy import Expr

from ..algebra.expressions import Name, let
from ..audit.spelling import ascii_name
from ..errors import InputError
from .formula_parser import MAX_NESTING, parse


class _Placed(InputError):
    """An error that already says where it is."""


class SymbolTable:
    def __init__(
        self,
        states: Collection[str],
        definitions: Mapping[str, object],
        valued: Collection[str],
        fractions: Collection[str] = (),
    ) -> None:
        self.states = {name: Name(name) for name in states}
        self.parameters: dict[str, Name] = {}
        self.defined: dict[str, Name] = {}
        self._definitions, self._valued, self._fractions = definitions, valued, fractions
        self._open: list[str] = []
        self._spellings: dict[str, str] = {}
        self._parsed: list[Expr] = []

    def formula(self, key: str, text: object) -> Expr:
        if isinstance(text, dict | list) or text is None or not str(text).strip():
            raise _Placed(f"{key}: expected a formula. Put it on the same line, in quotes if it starts with [ or {{.")
        try:
            self._parsed.append(parse(str(text), self.resolve))
        except _Placed:
            raise
        except InputError as error:
            raise _Placed(f"{key}: {error}") from None
        except RecursionError:
            raise _Placed(f"{key}: it is nested over the limit of {MAX_NESTING} levels.") from None
        return self._parsed[-1]

    def resolve(self, typed: str) -> Name:
        name = ascii_name(typed)
        self._check_spelling(typed, name)
        if name in self.states:
            return self.states[name]
        if name in self._definitions:
            return self.defined.get(name) or self._define(name)
        if name not in self._valued:
            if name in ("t", "time"):
                raise InputError(
                    f"'{name}' makes the rate time-dependent. Only autonomous models are supported: "
                    "use a constant, with a value."
                )
            if not typed[0].isascii() and re.fullmatch(f"[0-9]*({'|'.join(self.states)})+", typed[1:]):
                raise InputError(f"'{typed}' looks like a product. Put * between its factors, or _ before a subscript.")
        return self.parameters.setdefault(name, Name(name, "fraction" if name in self._fractions else "positive"))

    def _define(self, name: str) -> Name:
        if name in self._open:
            circle = " -> ".join([*self._open[self._open.index(name) :], name])
            raise _Placed(f"definitions.{name}: circular definition, {circle}. Write one of them without the others.")
        self._open.append(name)
        self.defined[name] = let(name, self.formula(f"definitions.{name}", self._definitions[name]))
        self._open.pop()
        return self.defined[name]

    def _check_spelling(self, typed: str, name: str) -> None:
        """Unicode merges the two forms of phi, theta and epsilon, which papers use for different things."""
        form = "".join(letter for letter in typed if letter in "ϕφϑθϵεϖπϱρϰκ")
        if form and (other := self._spellings.setdefault(name, form)) != form:
            raise InputError(
                f"{other} and {form} are both read as {name} ({unicodedata.name(form[0]).lower()}). "
                f"Rename one, such as var{name}."
            )

    def used_as_fractions(self) -> set[str]:
        """Parameters that are subtracted from 1, as in (1 - p)."""
        sums = [total.args for expr in self._parsed for total in expr.atoms(sp.Add)]
        whole = [terms for terms in sums if 1 in terms and all(term == 1 or (-term).is_Symbol for term in terms)]
        return {(-term).name for terms in whole for term in terms if term != 1} & self.parameters.keys()
