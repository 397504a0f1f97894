"""The complex eigenvalue of a free decay, among whatever else the record holds."""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.interpolate import CubicSpline

from crowdsway.arrays import Floats

SAMPLES, MOST_TERMS = 360, 24


class Decay(NamedTuple):
    """Sway as `amplitude · e^{root t}` from the start of its window."""

    root: complex
    amplitude: float


def nearest_decay(
    time: Floats, values: Floats, window: tuple[float, float], expected: complex
) -> Decay | None:
    """Of the strong terms, that nearest to `expected`; None if none is within half of it.

    The terms come from the shift invariance of the record's Hankel matrix (the matrix pencil
    method of Hua and Sarkar, 1990), which is exact for a sum of damped sinusoids.
    """
    edges, interval = np.linspace(*window, SAMPLES + 1, retstep=True)
    near = (time > window[0] - 20 * interval) & (time < window[1] + 20 * interval)
    # Means over equal intervals keep the eigenvalues, and average out rounding and ringing.
    samples = np.diff(CubicSpline(time[near], values[near]).antiderivative()(edges)) / interval
    samples -= samples.mean()
    _, strengths, rows = np.linalg.svd(sliding_window_view(samples, SAMPLES // 3), False)
    strong = strengths > max(1e-7 * strengths[0], 5 * np.median(strengths))
    basis = rows[: min(int(strong.sum()), MOST_TERMS)].T
    if basis.shape[1] < 2:
        return None
    shifts = np.linalg.eigvals(np.linalg.lstsq(basis[:-1], basis[1:])[0]).astype(np.complex128)
    shifts = shifts[(np.abs(shifts) > 0.5) & (np.abs(shifts) < 1.1)]
    terms = shifts ** np.arange(SAMPLES)[:, None]
    amplitudes = np.abs(np.linalg.lstsq(terms, samples)[0])
    roots, sizes = np.log(shifts) / interval, amplitudes * np.linalg.norm(terms, axis=0)
    sways = roots.imag > 0.1 * expected.imag
    misses = np.where(
        sways & (sizes > 0.1 * sizes.max(initial=0, where=sways)), abs(roots - expected), np.inf
    )
    if not misses.min(initial=np.inf) < 0.5 * abs(expected):
        return None
    return Decay(complex(roots[misses.argmin()]), 2 * float(amplitudes[misses.argmin()]))
