"""Expressions as TeX for people, and as plain text for the record."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import Any

import sympy as sp
from flint import fmpq
from sympy import Expr
from sympy.printing.latex import LatexPrinter
from sympy.printing.precedence import precedence
from sympy.printing.str import StrPrinter

from ..algebra.evaluate import Number
from ..algebra.expressions import Name, definition_of, unfold

LINE_WIDTH = 62  # in the units of `width`
_GREEK = re.compile(
    "alpha|beta|gamma|delta|zeta|eta|iota|kappa|lambda|mu|nu|xi|sigma|tau|upsilon|chi|psi|omega"
    "|(var)?(epsilon|theta|pi|phi|rho)|Gamma|Delta|Theta|Lambda|Xi|Pi|Sigma|Phi|Psi|Omega"
)


def _word(word: str) -> str:
    if _GREEK.fullmatch(word):
        return r"\varepsilon" if word == "epsilon" else "\\" + word
    return word if len(word) <= 2 or not word.isalpha() else rf"\mathit{{{word}}}"


class Marked(Expr):
    """Marked(part, like) is typeset in a box, in the place where `like` would stand."""

    is_commutative, is_number = True, False

    @property
    def precedence(self) -> int:
        return precedence(self.args[0])

    def sort_key(self, order: object = None) -> tuple:
        return self.args[1].sort_key(order)


class _Tex(LatexPrinter):
    def _print_Marked(self, marked: Marked) -> str:
        return rf"\boxed{{{self._print(marked.args[0])}}}"

    def _needs_mul_brackets(self, expr: Expr, first: bool = False, last: bool = False) -> bool:
        return super()._needs_mul_brackets(expr.args[0] if isinstance(expr, Marked) else expr, first, last)

    def _print_Name(self, name: Name) -> str:
        if name.tex:
            return name.tex
        if name.name.endswith("_star"):
            return self._print_Name(Name(name.name.removesuffix("_star"))) + "^{*}"
        head, *tail = re.findall(r"^[A-Z](?=[a-z]\d*$)|^[A-Za-z]+|[A-Za-z0-9]+", name.name)  # Sh is S with an h
        base = rf"\mathit{{{head}}}" if len(head) == 2 and not _GREEK.fullmatch(head) else _word(head)
        return f"{base}_{{{','.join(map(_word, tail))}}}" if tail else base

    def _print_Mul(self, product: Expr) -> str:
        """A name that is a word stands clear of the other factors."""
        return re.sub(
            r"(\\mathit{\w+}) (?![-+]|\\right)|(?<=[\w}]) (?=\\mathit)", r"\1\\, ", super()._print_Mul(product)
        )

    def _print_Pow(self, power: Expr) -> str:
        if power.exp.is_Integer and power.exp > 1 and power.base.is_Symbol and "^" in (base := self._print(power.base)):
            return f"({base})^{{{power.exp}}}"
        return super()._print_Pow(power)

    def _print_Add(self, total: Expr, order: object = None) -> str:
        if all(abs(term.as_coeff_Mul()[0]) == sp.S.Half and sp.denom(term) == 2 for term in total.args):
            return rf"\frac{{{self._print(sp.Add(*(2 * term for term in total.args)))}}}{{2}}"
        return super()._print_Add(total, order)

    def _print_And(self, both: sp.And) -> str:
        return r",\quad ".join(sorted(map(self._print, both.args)))

    def _print_Rational(self, number: sp.Rational) -> str:
        return numeral(number) if number.q > 100 and "/" not in numeral(number) else super()._print_Rational(number)

    def _as_ordered_terms(self, expr: Expr, order: object = None) -> list[Expr]:
        return _terms(expr)


class _Text(StrPrinter):
    def _print_And(self, both: sp.And) -> str:
        return " and ".join(sorted(map(self._print, both.args)))

    def _print_Exp1(self, _: Expr) -> str:
        return "exp(1)"  # E is a compartment

    def _print_Relational(self, relation: sp.Rel) -> str:
        return f"{self._print(relation.lhs)} {relation.rel_op} {self._print(relation.rhs)}"

    def _as_ordered_terms(self, expr: Expr, order: object = None) -> list[Expr]:
        return _terms(expr)


def _terms(total: Expr) -> list[Expr]:
    """Gains before losses, and short terms first."""
    like = {term: term.args[1] if isinstance(term, Marked) else term for term in total.args}
    return sorted(total.args, key=lambda term: (like[term].as_coeff_Mul()[0].is_negative, len(like[term].args) > 0))


def width(expr: Any) -> float:
    """Roughly how many letters wide the expression is when typeset."""
    if isinstance(expr, sp.MatrixBase):
        return sum(2 + max(map(width, expr.col(column))) for column in range(expr.cols))
    return _width(expr)


@lru_cache(maxsize=20_000)
def _width(expr: Expr) -> float:
    if expr.is_Mul:
        below = [part for part in expr.args if part.is_Pow and part.exp.is_negative]
        sides = below, [part for part in expr.args if part not in below and part != -1]
        return max(sum(width(part) + 1.5 * part.is_Add for part in side) for side in sides)
    if isinstance(expr, Marked):
        return width(expr.args[0]) + 1
    if expr.is_Atom:
        return 1.7 if expr.is_Symbol else min(len(str(expr)), 8)
    return sum(map(width, expr.args)) + 2 * (len(expr.args) - 1)


def tex(expr: Any) -> str:
    """TeX, with a long sum broken into lines."""
    return _lines(sp.S(expr)).replace(r"+ \boxed{-", r"\boxed{-")  # a marked term brings its own sign


def _lines(expr: Any) -> str:
    if width(expr) > LINE_WIDTH * (8 if isinstance(expr, sp.Add) else 3):  # only a sum can be broken into lines
        return r"\text{(too long to show)}"
    printer = _Tex({"mat_delim": "(", "mat_str": "matrix", "ln_notation": True})
    if isinstance(expr, sp.MatrixBase) or not expr.is_Add or width(expr) <= LINE_WIDTH:
        return printer.doprint(expr)
    lines: list[str] = []
    used = float("inf")
    for position, term in enumerate(_terms(expr)):
        if used + width(term) > LINE_WIDTH:
            lines, used = [*lines, "&"], 0
        negative = term.as_coeff_Mul()[0] < 0
        lines[-1] += (" - " if negative else " + " if position else "") + printer.doprint(-term if negative else term)
        used += width(term) + 2
    return r"\begin{aligned}" + r" \\ ".join(lines) + r"\end{aligned}"


def text(target: Any, unfolded: bool = True) -> str:
    """Plain text in parameter and state names, with ** for powers."""
    if isinstance(target, dict):
        return "{" + ", ".join(f"{label_text(key)}: {text(entry)}" for key, entry in target.items()) + "}"
    if isinstance(target, sp.MatrixBase | list):
        return "[" + ", ".join(map(text, target if isinstance(target, list) else target.tolist())) + "]"
    return _Text().doprint(unfold(target) if unfolded else target)


def label_tex(label: Name | str) -> str:
    return label if isinstance(label, str) else tex(label)


def label_text(label: Name | str) -> str:
    return re.sub(r"\\text|\W", "", label) if isinstance(label, str) else label.name


def numeral(number: Any, halves: bool = False) -> str:
    """An exact value as people type it: 3, 1/3 or 0.083. `halves` keeps 1/2 and 3/4, for a check by hand."""
    if not number.is_Rational:
        return text(number)
    decimal = f"{float(number):.10f}".rstrip("0")
    return decimal if number.q > (4 if halves else 1) and sp.Rational(decimal) == number else str(number)


def spoken(name: Name | str) -> str:
    """A name in plain text as a paper prints it: β₁ for beta1."""

    def greek(word: re.Match[str]) -> str:
        if not _GREEK.fullmatch(word[0]):
            return word[0]
        case, letter = "CAPITAL" if word[0].istitle() else "SMALL", word[0].upper().replace("LAMBDA", "LAMDA")
        variants = {"vartheta": "ϑ", "varpi": "ϖ", "varphi": "φ", "varrho": "ϱ", "varepsilon": "ε", "phi": "ϕ"}
        return variants.get(word[0]) or unicodedata.lookup(f"GREEK {case} LETTER {letter}")

    split = re.match(r"\\([A-Za-z]+)_", getattr(name, "tex", ""))  # as for muh, if it was typed as μh
    glued = split and re.fullmatch(f"({split[1]})([A-Za-z].*)", str(name))
    head, mark, subscript = (glued[1], "_", glued[2]) if glued else str(name).partition("_")
    return re.sub("[A-Za-z]+", greek, head).translate(str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")) + mark + subscript


def sentence(expr: Any) -> str:
    """A formula for a sentence, with its abbreviations kept: β·S·I."""
    names = {name.name: name for name in sp.S(expr).free_symbols}
    plain = re.sub(r"[A-Za-z]\w*", lambda word: spoken(names.get(word[0], word[0])), _Text().doprint(expr))
    signs = {"**": "^", "*": "·", " - ": " − ", "<=": "≤", ">=": "≥", "==": "=", "!=": "≠"}
    return re.sub("|".join(map(re.escape, signs)), lambda sign: signs[sign[0]], plain)


def listing(names: Iterable[Name | str]) -> str:
    """Names, or a mapping's names with their values, for a sentence."""
    if not isinstance(names, Mapping):
        return ", ".join(map(spoken, names))
    return ", ".join(
        f"{spoken(k)} = {f'{x:g}' if isinstance(x, float) else numeral(sp.S(x))}" for k, x in names.items()
    )


def shown(value: Number) -> str:
    """A computed value: exact if that is short, else to six digits."""
    if isinstance(value, fmpq) and len(str(abs(value))) <= 6:
        return numeral(sp.Rational(int(value.p), int(value.q)), halves=True)
    return f"{float(value):.6g}"


def figures(x: float) -> str:
    """A number for a sentence: three significant figures, or every digit of a count."""
    return f"{x:,.0f}" if 1000 <= abs(x) < 1e7 else re.sub(r"e\+?(-?)0*", r"e\1", f"{x:.3g}")


def abbreviations_in(exprs: list[Any]) -> list[str]:
    """TeX for what each abbreviation in the expressions stands for, leaving out those too long to show."""
    found: set[Name] = set()
    waiting = [symbol for expr in exprs for symbol in sp.S(expr).free_symbols]
    while waiting:
        if (definition := definition_of(name := waiting.pop())) is not None and width(definition) <= LINE_WIDTH:
            waiting += [] if name in found else definition.free_symbols
            found.add(name)
    return sorted(f"{tex(name)} = {tex(name.definition)}" for name in found)
