"""A frequency response as a few stable states, by vector fitting.

The method is that of Gustavsen and Semlyen (1999, IEEE Trans. Power Delivery 14:1052). SciPy's AAA
does not serve here: its poles are neither stable nor in conjugate pairs.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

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

    @cached_property
    def fractions(self) -> tuple[Complexes, Complexes]:
        """Poles and residues. Of each conjugate pair there is one, which counts twice."""
        first = np.flatnonzero(self.b)
        omega = np.append(self.a.diagonal(1), 0)[first]
        second = np.append(self.c, 0)[first + 1] * (omega > 0)
        return self.a.diagonal()[first] + 1j * omega, self.c[first] + 1j * second


def fit_rationals(
    s: Complexes, values: Complexes, weights: Floats, tolerance: float
) -> list[Rational]:
    """A fit for each row of `values`, all with the same poles.

    The order is the lowest whose weighted error, over the largest weighted value, is within
    tolerance. If no order gets there, the result is the closest.
    """
    scale = float(np.abs(weights * values).max()) or 1.0
    fits = []
    for order in (order for order in ORDERS if 2 * order < s.size):
        fits.append(_fit(s, values, weights, order))
        if fits[-1][0] <= tolerance * scale:
            break
    return min(fits, key=lambda fit: fit[0])[1]


def _fit(
    s: Complexes, values: Complexes, weights: Floats, order: int
) -> tuple[float, list[Rational]]:
    pairs = np.quantile(s.imag, (np.arange(order // 2) + 0.5) / (order // 2)) * (1j - 0.1)
    a, b = _realised(np.append(pairs, [-s.imag.mean()] * (order % 2)))
    for _ in range(RELOCATIONS):
        basis = weights[:, None] * _basis(a, b, s)
        # Whatever each row's own numerator could explain is taken out, leaving the denominator.
        own, rest = np.linalg.qr(_real(basis))[0], _real(values[:, :, None] * basis)
        rest = (rest - own @ (own.T @ rest)).reshape(-1, order + 1)
        denominator = _least_squares(-rest[:, :-1], rest[:, -1:])[:, 0]
        # The zeros of the fitted denominator are better poles.
        a, b = _realised(np.linalg.eigvals(a - np.outer(b, denominator)).astype(complex))
    basis, wanted = weights[:, None] * _basis(a, b, s), (weights * values).T
    found = _least_squares(_real(basis), _real(wanted))
    error = float(np.abs(basis @ found - wanted).max())
    return error, [Rational(a, b, one[:-1], float(one[-1])) for one in found.T]


def _realised(poles: Complexes) -> tuple[Floats, Floats]:
    """Real `a` and `b` for these poles and their conjugates, made stable."""
    size = np.count_nonzero(poles.imag == 0) + 2 * np.count_nonzero(poles.imag > 0)
    a, b, at = np.zeros((size, size)), np.zeros(size), 0
    for pole in poles[poles.imag >= 0].tolist():
        a[at, at], b[at] = -abs(pole.real), 1
        if pole.imag:
            a[at, at + 1], a[at + 1, at], a[at + 1, at + 1] = pole.imag, -pole.imag, a[at, at]
        at += 1 + bool(pole.imag)
    return a, b


def _basis(a: Floats, b: Floats, s: Complexes) -> Complexes:
    """`(sI - a)⁻¹ b` and a column of ones, with one row for each s."""
    poles, vectors = np.linalg.eig(a)
    states = (np.linalg.solve(vectors, b) / (s[:, None] - poles)) @ vectors.T
    return np.column_stack([states, np.ones(s.size)])


def _real(columns: Complexes) -> Floats:
    """The real parts of the rows, and under them the imaginary ones."""
    return np.concatenate([columns.real, columns.imag], axis=-2)


def _least_squares(columns: Floats, wanted: Floats) -> Floats:
    sizes = np.linalg.norm(columns, axis=0) + 1e-300
    return np.linalg.lstsq(columns / sizes, wanted)[0] / sizes[:, None]
