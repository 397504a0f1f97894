"""A frequency response as a few stable states, by vector fitting.

The method is that of Gustavsen and Semlyen (1999, IEEE Trans. Power Delivery 14:1052). SciPy's AAA
does not serve here: its poles are neither stable nor in conjugate pairs.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import block_diag

from crowdsway.arrays import Complexes, Floats

RELOCATIONS = 6
ORDERS = (2, 3, 4, 5, 6, 8, 10, 12, 16, 20, 26, 32, 40, 56, 80, 120)


@dataclass(frozen=True)
class Rational:
    """`c (sI - a)⁻¹ b + d`, with real coefficients."""

    a: Floats
    b: Floats
    c: Floats
    d: float

    @classmethod
    def constant(cls, value: float) -> "Rational":
        """A response that needs no state."""
        return cls(np.zeros((0, 0)), np.zeros(0), np.zeros(0), value)


def fit_rational(s: Complexes, values: Complexes, weights: Floats, tolerance: float) -> Rational:
    """The lowest order whose weighted error, over the largest weighted value, is within tolerance.

    If no order gets there, the result is the closest.
    """
    scale = float(np.abs(weights * values).max()) or 1.0
    fits = []
    for order in (order for order in ORDERS if 2 * order < s.size):
        fits.append(_fit(s, values, weights, order))
        if fits[-1][0] <= tolerance * scale:
            break
    return min(fits, key=lambda fit: fit[0])[1]


def refitted(
    like: Rational, s: Complexes, values: Complexes, weights: Floats, tolerance: float
) -> Rational | None:
    """A fit with the poles of a similar response's, which is far quicker; None if too poor."""
    basis = _basis(like.a, like.b, s)
    found = _least_squares(basis, values, weights)
    if (
        np.abs(weights * (basis @ found - values)).max()
        > tolerance * np.abs(weights * values).max()
    ):
        return None
    return Rational(like.a, like.b, found[:-1], float(found[-1]))


def _fit(s: Complexes, values: Complexes, weights: Floats, order: int) -> tuple[float, Rational]:
    pairs = np.quantile(s.imag, (np.arange(order // 2) + 0.5) / (order // 2)) * (1j - 0.1)
    a, b = _realised(np.append(pairs, [-s.imag.mean()] * (order % 2)))
    for _ in range(RELOCATIONS):
        basis = _basis(a, b, s)
        both = np.column_stack([basis, -values[:, None] * basis[:, :-1]])
        # The zeros of the fitted denominator are better poles.
        denominator = _least_squares(both, values, weights)[order + 1 :]
        a, b = _realised(np.linalg.eigvals(a - np.outer(b, denominator)).astype(complex))
    basis = _basis(a, b, s)
    found = _least_squares(basis, values, weights)
    error = float(np.abs(weights * (basis @ found - values)).max())
    return error, Rational(a, b, found[:-1], float(found[-1]))


def _realised(poles: Complexes) -> tuple[Floats, Floats]:
    """Real `a` and `b` for these poles and their conjugates, made stable."""
    blocks = [
        np.array([[-abs(p.real), p.imag], [-p.imag, -abs(p.real)]] if p.imag else [[-abs(p.real)]])
        for p in poles[poles.imag >= 0]
    ]
    return block_diag(*blocks), np.concatenate([np.eye(len(block))[0] for block in blocks])


def _basis(a: Floats, b: Floats, s: Complexes) -> Complexes:
    """`(sI - a)⁻¹ b` and a column of ones, with one row for each s."""
    poles, vectors = np.linalg.eig(a)
    states = (np.linalg.solve(vectors, b) / (s[:, None] - poles)) @ vectors.T
    return np.column_stack([states, np.ones(s.size)])


def _least_squares(columns: Complexes, values: Complexes, weights: Floats) -> Floats:
    weighted = weights[:, None] * np.column_stack([columns, values])
    real = np.vstack([weighted.real, weighted.imag])
    sizes = np.linalg.norm(real[:, :-1], axis=0) + 1e-300
    return np.linalg.lstsq(real[:, :-1] / sizes, real[:, -1])[0] / sizes
