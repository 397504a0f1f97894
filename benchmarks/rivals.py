"""Fig. 3 solved in the ways that the C engine is compared with. Each returns the deck's path."""

import numba
import numpy as np
from scipy.integrate import solve_ivp
from scipy.linalg import expm

WALKERS, DURATION, RELEASE = 165, 2000.0, 1.5
LAMBDA, OMEGA2, RATIO = 0.5, 1.097**2, 70 / 113000
DAMPING, STIFFNESS = (value * (1 + WALKERS * RATIO) for value in (0.1, 1.44))


def scipy_monolithic(
    x0: np.ndarray, method: str, tolerance: float, release: float = RELEASE
) -> np.ndarray:
    count = x0.size
    damping, stiffness = (value * (1 + count * RATIO) for value in (0.1, 1.44))

    def slope(time: float, state: np.ndarray) -> np.ndarray:
        x, v, (y, w) = state[:count], state[count:-2], state[-2:]
        f = LAMBDA * (v * v + x * x - 1) * v + OMEGA2 * x
        deck = RATIO * f.sum() - damping * w - stiffness * y
        return np.concatenate([v, -f - deck, [w, deck]])

    start = np.concatenate([x0, 0 * x0, [release, 0]])
    tail = np.arange(0.9 * DURATION, DURATION, 0.1)
    return solve_ivp(
        slope, (0, DURATION), start, method, tail, rtol=tolerance, atol=tolerance / 1000
    ).y[-2]


@numba.njit(inline="always")
def _f(x: float, v: float) -> float:
    return LAMBDA * (v * v + x * x - 1) * v + OMEGA2 * x


def _rk4_monolithic(x0: np.ndarray, h: float) -> np.ndarray:
    """One pass a stage, which also sums the next stage's force. The loop allocates nothing."""
    x, v = x0.copy(), np.zeros(WALKERS)
    dx, dv, vs, f = np.zeros(WALKERS), np.zeros(WALKERS), v.copy(), OMEGA2 * x0
    y, w, total = RELEASE, 0.0, f.sum()
    path = np.empty(round(DURATION / h))
    for step in range(path.size):
        ys, ws, dy, dw = y, w, 0.0, 0.0
        for weight, reach in ((h / 6, h / 2), (h / 3, h / 2), (h / 3, h)):
            deck, total = RATIO * total - DAMPING * ws - STIFFNESS * ys, 0.0
            for i in range(WALKERS):
                pull = -f[i] - deck
                dx[i] += weight * vs[i]
                dv[i] += weight * pull
                stage_x, vs[i] = x[i] + reach * vs[i], v[i] + reach * pull
                f[i] = _f(stage_x, vs[i])
                total += f[i]
            dy, dw = dy + weight * ws, dw + weight * deck
            ys, ws = y + reach * ws, w + reach * deck
        deck, total = RATIO * total - DAMPING * ws - STIFFNESS * ys, 0.0
        for i in range(WALKERS):
            x[i] += dx[i] + h / 6 * vs[i]
            v[i] += dv[i] - h / 6 * (f[i] + deck)
            dx[i], dv[i], vs[i], f[i] = 0.0, 0.0, v[i], _f(x[i], v[i])
            total += f[i]
        y, w = y + dy + h / 6 * ws, w + dw + h / 6 * deck
        path[step] = y
    return path


numba_monolithic = numba.njit(_rk4_monolithic)
numba_monolithic_fastmath = numba.njit(fastmath=True)(_rk4_monolithic)


@numba.njit(inline="always")
def _line(u: float, past: np.ndarray, step: int, predicted: bool) -> tuple[float, float]:
    """An input's value at the step's start and its rise over the step."""
    start, rise = u, u - past[0] if step else 0.0
    if predicted and step > 2:
        second, third = u - 2 * past[0] + past[1], u - 3 * past[0] + 3 * past[1] - past[2]
        start, rise = u - second / 12 - 7 / 60 * third, rise + second + 59 / 60 * third
    past[0], past[1], past[2] = u, past[0], past[1]
    return start, rise


@numba.njit(fastmath=True)
def _fused(x0: np.ndarray, h: float, predicted: bool, exact: np.ndarray) -> np.ndarray:
    x, v, f = x0.copy(), np.zeros(WALKERS), OMEGA2 * x0
    y, w, force = RELEASE, 0.0, RATIO * f.sum()
    decks, forces, path = np.zeros(3), np.zeros(3), np.empty(round(DURATION / h))
    for step in range(path.size):
        a, da = _line(force - DAMPING * w - STIFFNESS * y, decks, step, predicted)
        p, dp = _line(force, forces, step, predicted)
        y, w = (
            exact[0, 0] * y + exact[0, 1] * w + exact[0, 2] * p + exact[0, 3] * dp,
            exact[1, 0] * y + exact[1, 1] * w + exact[1, 2] * p + exact[1, 3] * dp,
        )
        total = 0.0
        for i in range(WALKERS):
            k1 = f[i] + a
            v2 = v[i] - h / 2 * k1
            k2 = _f(x[i] + h / 2 * v[i], v2) + (a + da / 2)
            v3 = v[i] - h / 2 * k2
            k3 = _f(x[i] + h / 2 * v2, v3) + (a + da / 2)
            k4 = _f(x[i] + h * v3, v[i] - h * k3) + (a + da)
            x[i] += h * (v[i] - h / 6 * (k1 + k2 + k3))
            v[i] -= h / 6 * (k1 + 2 * (k2 + k3) + k4)
            f[i] = _f(x[i], v[i])
            total += f[i]
        force, path[step] = RATIO * total, y
    return path


def numba_fused(x0: np.ndarray, h: float, predicted: bool) -> np.ndarray:
    """crowdsway's own coupling scheme, with every constant compiled in."""
    system = np.array([[0, 1, 0, 0], [-STIFFNESS, -DAMPING, 1, 0], [0, 0, 0, 1 / h], [0, 0, 0, 0]])
    return _fused(x0, h, predicted, expm(system * h))
