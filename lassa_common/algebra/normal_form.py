"""Rewrite expressions as rational functions of positive unknowns, so that polynomial algebra can decide them.

A fraction becomes 1/(1 + z) and a real number z1 - z2. Each root, exponential and logarithm becomes a new unknown,
the same one however it was written. Forgetting how unknowns are related can lose a proof but cannot make a false one.
"""

from collections.abc import Sequence

import sympy as sp
from sympy import Expr

from .budget import TooLarge
from .expressions import Name, as_typed, definition_of
from .polynomials import Polynomial, Ring, factors


class NormalForm:
    """`fractions` has each expression's numerator and denominator; `may_vanish` indexes unknowns that can be 0."""

    def __init__(self, exprs: Sequence[Expr], keep_sums: bool = False) -> None:
        self._keep_sums = keep_sums  # whether an abbreviation for a sum of rates is an unknown of its own
        self._done: dict[Expr, Expr] = {}
        self._unknowns: dict[tuple, Name] = {}
        self._roots: dict[Name, tuple[int, Expr]] = {}
        self._weak: set[Name] = set()
        rewritten = [self._rewrite(as_typed(expr)) for expr in exprs]
        outermost_first = list(reversed(self._roots))
        ring = Ring([*rewritten, *(radicand for _, radicand in self._roots.values())], outermost_first)
        rules = [ring.fraction(root ** self._roots[root][0] - self._roots[root][1])[0] for root in outermost_first]

        def reduce(polynomial: Polynomial) -> Polynomial:
            for rule in rules:
                polynomial = polynomial % rule
            return polynomial

        self.fractions = [(reduce(top), reduce(bottom)) for top, bottom in map(ring.fraction, rewritten)]
        self.may_vanish = frozenset(index for index, atom in enumerate(ring.atoms) if atom in self._weak)

    def _unknown(self, *key: object) -> Name:
        return self._unknowns.setdefault(key, Name(f"~{len(self._unknowns):04}"))

    def _real(self, *key: object) -> Expr:
        return self._unknown("+", *key) - self._unknown("-", *key)

    def _rewrite(self, expr: Expr) -> Expr:
        if expr not in self._done:
            self._done[expr] = self._rewrite_once(expr)
        return self._done[expr]

    def _rewrite_once(self, expr: Expr) -> Expr:
        if (definition := definition_of(expr)) is not None:
            rates = definition.is_Add and all(getattr(x, "range", "real") != "real" for x in definition.args)
            plain = self._keep_sums and rates and not any(map(definition_of, definition.args))
            return self._unknown("sum", definition) if plain else self._rewrite(definition)
        if expr.is_Symbol:
            kind = getattr(expr, "range", None)
            return expr if kind == "positive" else 1 / (1 + expr) if kind == "fraction" else self._real(expr)
        if expr is sp.E:
            return self._exp(sp.S.One)
        if expr.is_Atom:
            return expr
        args = [self._rewrite(arg) for arg in expr.args]
        if expr.is_Add or expr.is_Mul:
            return expr.func(*args)
        if expr.is_Pow:
            constant, rest = args[1].as_coeff_Add()
            power = args[0] ** constant if constant.is_Integer else self._root(args[0], constant.q) ** constant.p
            return power * self._power(args[0], rest) if rest else power
        if isinstance(expr, sp.Max | sp.Min):
            side = 1 if isinstance(expr, sp.Max) else -1
            result, *others = sorted(args, key=lambda arg: str(factors(arg)))
            for other in others:
                result = (result + other + side * self._root((result - other) ** 2, 2)) / 2
            return result
        if isinstance(expr, sp.Heaviside) and (sign := self._sign(args[0])):
            return sp.S(int(sign > 0))
        if isinstance(expr, sp.Abs):
            return self._root(args[0] ** 2, 2)
        if isinstance(expr, sp.exp | sp.log):
            return self._exp(*args) if isinstance(expr, sp.exp) else self._log(*args)
        return self._real(expr)

    def _is_positive(self, polynomial: Expr) -> bool:
        terms = sp.Add.make_args(polynomial)
        return all(term.as_coeff_Mul()[0] > 0 for term in terms) and not polynomial.free_symbols & self._weak

    def _sign(self, expr: Expr) -> int:
        """+1 or -1 if every factor is plainly positive, else 0."""
        constant, found = factors(expr)
        return int(sp.sign(constant)) * all(self._is_positive(part) for part, _ in found)

    def _radical(self, radicand: Expr, degree: int, may_vanish: bool) -> Name:
        root = self._unknown("root", radicand, degree)
        self._roots.setdefault(root, (degree, radicand))
        if may_vanish:
            self._weak.add(root)
        return root

    def _root(self, base: Expr, degree: int) -> Expr:
        constant, found = factors(base)
        if constant == 0:
            return sp.S.Zero
        found += [(sp.S(prime), power) for prime, power in sp.factorrat(abs(constant), limit=1000).items()]
        result, rest = sp.S.One, sp.sign(constant)
        for part, power in found:
            whole, left = divmod(power, degree)
            if self._is_positive(part):
                result *= part**whole * (self._radical(part, degree, may_vanish=False) ** left if left else 1)
            else:
                result *= self._radical(part**2, 2, may_vanish=True) ** whole if whole else 1
                rest *= part**left
        if rest == 1:
            return result
        rest = sp.expand(rest)
        return result * self._radical(rest, degree, may_vanish=not self._is_positive(rest))

    def _power(self, base: Expr, exponent: Expr) -> Expr:
        if self._sign(base) > 0:
            return self._exp(exponent * self._log(base))
        return self._real("power", str(factors(base)), str(factors(exponent)))

    def _exp(self, exponent: Expr) -> Expr:
        ring = Ring([exponent])
        top, bottom = ring.fraction(exponent)
        scale = bottom.leading_coefficient()
        denominator, result = ring.expression(bottom / scale), sp.S.One
        for term in sp.Add.make_args(ring.expression(top / scale)) if top else ():
            coefficient, monomial = term.as_coeff_Mul()
            power = coefficient.p if abs(coefficient.p) <= 8 else sp.sign(coefficient)
            unknown = self._unknown("exp", coefficient / power, monomial, denominator)
            exceeds_one = self._is_positive(monomial) and self._is_positive(denominator)
            result *= (1 + unknown if exceeds_one else unknown) ** power
        return result

    def _log(self, argument: Expr) -> Expr:
        constant, found = factors(argument)
        if self._sign(argument) > 0:
            found += [(sp.S(prime), power) for prime, power in sp.factorrat(constant, limit=1000).items()]
            return sp.Add(*(power * self._real("log", part) for part, power in found))
        return self._real("log", constant, *found)


def is_zero(expr: Expr) -> bool:
    """True only if the expression vanishes wherever it is defined."""
    try:
        top, bottom = NormalForm([expr]).fractions[0]
    except TooLarge:
        top, bottom = NormalForm([expr], keep_sums=True).fractions[0]
    return top.is_zero() and not bottom.is_zero()
