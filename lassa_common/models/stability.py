"""When a matrix of formulas is stable, as signs of polynomials in its entries."""

from functools import cache

import sympy as sp
from sympy import Expr

from ..algebra.linear import determinant, hurwitz


def coefficients(matrix: sp.Matrix) -> list[Expr]:
    """Those of det(x I - matrix), from the leading 1 down. The expansion skips zeros, so it suits large models."""
    rows = matrix.tolist()

    @cache
    def minor(columns: tuple[int, ...]) -> list[Expr]:
        row = len(rows) - len(columns)
        parts: list[list[Expr]] = [[sp.S(int(not columns))], *([] for _ in columns)]
        for position, column in enumerate(columns):
            if rows[row][column] != 0 or column == row:
                for order, x in enumerate(minor(columns[:position] + columns[position + 1 :])):
                    parts[order].append((-1) ** position * x * int(column == row))
                    parts[order + 1].append((-1) ** (position + 1) * x * rows[row][column])
        return [sp.Add(*part) for part in parts]

    return minor(tuple(range(len(rows))))


def lienard_chipart(polynomial: list[Expr]) -> list[Expr]:
    """The coefficients and every other Hurwitz minor. All are positive exactly where the polynomial is stable."""
    degree = len(polynomial) - 1
    return [*polynomial[1:], *(hurwitz(polynomial)[degree - 2 : 0 : -2][::-1] if degree > 2 else [])]


def leading_minors(matrix: sp.Matrix) -> list[Expr]:
    """Those of -matrix. If no entry off the diagonal is negative, all are positive exactly where it is stable."""
    return [determinant(-matrix[:order, :order]) for order in range(1, matrix.rows + 1)]
