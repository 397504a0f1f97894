"""Continuous beams from a small FE model, and their limits by brute force.

Nothing here uses the product's matrices, impedances or searches.
"""

from functools import cache

import numpy as np
from hypothesis import strategies as st
from scipy.linalg import eigh

from support import NORTH

ELEMENTS = 6


@cache
def beam_modes(spans, per_metre, lowest):
    """Positions, Hz, modal masses and shapes of a pinned beam, with its first mode at `lowest`."""
    ends = np.concatenate([[0], np.cumsum(spans)])
    x = np.interp(np.arange(ELEMENTS * len(spans) + 1) / ELEMENTS, np.arange(ends.size), ends)
    stiffness, mass = np.zeros((2, 2 * x.size, 2 * x.size))
    bending = [[12, 6, -12, 6], [6, 4, -6, 2], [-12, -6, 12, -6], [6, 2, -6, 4]]
    inertia = [[156, 22, 54, -13], [22, 4, 13, -3], [54, 13, 156, -22], [-13, -3, -22, 4]]
    for index, h in enumerate(np.diff(x)):
        at, scale = slice(2 * index, 2 * index + 4), np.outer([1, h, 1, h], [1, h, 1, h])
        stiffness[at, at] += scale * bending / h**3
        mass[at, at] += scale * inertia * per_metre * h / 420
    free = np.setdiff1d(np.arange(2 * x.size), 2 * ELEMENTS * np.arange(ends.size))
    squares, vectors = eigh(stiffness[np.ix_(free, free)], mass[np.ix_(free, free)])
    full = np.zeros((2 * x.size, len(spans)))
    full[free] = vectors[:, : len(spans)]
    peaks = np.abs(full[::2]).max(axis=0)
    hertz = lowest * np.sqrt(squares[: len(spans)] / squares[0])
    return x, hertz, 1 / peaks**2, (full[::2] / peaks).T


def beam(spans, per_metre=2000.0, lowest=1.0, damping=0.008, **bridge):
    """A case with one mode for each span."""
    x, hertz, masses, shapes = beam_modes(tuple(spans), per_metre, lowest)
    modes = [
        {
            "frequency": f,
            "modal_mass": mass,
            "damping_ratio": damping,
            "shape": {"positions": x.tolist(), "values": shape.tolist()},
        }
        for f, mass, shape in zip(hertz.tolist(), masses.tolist(), shapes, strict=True)
    ]
    return NORTH.replace(
        name="Continuous beam",
        bridge={"length": float(x[-1]), "width": 3.0, "modes": modes, **bridge},
        crowd={"walkers": 10},
        assess={"design_density": 0.8, "samples": 14, "probability": 0.2},
        reference=None,
    )


@st.composite
def beams(draw, most_spans=10, dampers=True):
    """Half are symmetric. Short inner spans then leave pairs of nearly equal modes."""
    count = draw(st.integers(1, most_spans))
    lengths = st.sampled_from([12.0, 20.0, 30.0, 40.0, 45.0, 50.0, 60.0])
    spans = draw(st.lists(lengths, min_size=count, max_size=count))
    if draw(st.booleans()):
        spans = spans[: (count + 1) // 2] + spans[: count // 2][::-1]
    per_metre, lowest = draw(st.integers(3, 40)) * 100.0, draw(st.integers(52, 145)) / 100
    damping = draw(st.sampled_from([0.003, 0.005, 0.0075, 0.015, 0.04]))
    middles = np.cumsum(spans) - np.array(spans) / 2
    devices = {"dampers": [], "dashpots": []}
    for index in draw(st.sets(st.integers(0, count - 1), max_size=3 * dampers)):
        position, moving = float(middles[index]), per_metre * spans[index] / 2
        if draw(st.integers(0, 3)):
            tuned = {
                "mass": moving * draw(st.sampled_from([0.005, 0.02, 0.05])),
                "frequency": lowest * draw(st.integers(85, 115)) / 100,
                "damping_ratio": draw(st.sampled_from([0.04, 0.1, 0.2])),
            }
            devices["dampers"].append({"position": position, **tuned})
        else:
            coefficient = moving * draw(st.sampled_from([0.1, 0.5, 5.0]))
            devices["dashpots"].append({"position": position, "coefficient": coefficient})
    case = beam(spans, per_metre, lowest, damping, **devices)
    modes = case.to_dict()["bridge"]["modes"]
    return case.replace(bridge={"modes": [modes[0], *(m for m in modes[1:] if m["frequency"] < 3)]})


def matrices(case, stretch=None):
    """M, C, K and the mean of φφᵀ under the crowd, for tabulated shapes."""
    bridge = case.bridge
    count, size = len(bridge.modes), len(bridge.modes) + len(bridge.dampers)

    def shapes(x):
        rows = [np.interp(x, mode.shape.positions, mode.shape.values) for mode in bridge.modes]
        return np.array(rows + [0 * x] * len(bridge.dampers))

    mass, damping, stiffness = np.zeros((3, size, size))
    for index, part in enumerate([*bridge.modes, *bridge.dampers]):
        moving = part.modal_mass if index < count else part.mass
        link = np.eye(size)[index] - (0 if index < count else shapes(part.position))
        omega, mass[index, index] = 2 * np.pi * part.frequency, moving
        stiffness += moving * omega**2 * np.outer(link, link)
        damping += 2 * part.damping_ratio * omega * moving * np.outer(link, link)
    for dashpot in bridge.dashpots:
        damping += dashpot.coefficient * np.outer(*[shapes(dashpot.position)] * 2)
    first, last = stretch or case.stretch
    under = shapes(first + (last - first) * (np.arange(6000) + 0.5) / 6000)
    return mass, damping, stiffness, under @ under.T / 6000


def walker_states(case):
    """`a, b, c, d` from deck velocity to minus the force, for walkers of one pace and leg.

    A foot-placement crowd is spread over its stance, here by Chebyshev collocation. A walker's
    distance from balance obeys `q̇ = Wq - ẏ` and is reset at each footfall. The body's mean
    velocity obeys `v̇ = W² mean q - W v`.
    """
    walker = {name: spread.centre for name, spread in case.crowd.properties.items()}
    if "damping" in walker:
        return np.zeros((0, 0)), np.zeros(0), np.zeros(0), walker["damping"]
    w, stance, points = np.sqrt(9.81 / walker["leg_length"]), 0.5 / walker["gait_frequency"], 14
    reset = (1 - walker["control"]) / w
    nodes = -np.cos(np.pi * np.arange(points + 1) / points)
    to_series = np.linalg.inv(np.polynomial.chebyshev.chebvander(nodes, points))
    slope = np.polynomial.chebyshev.chebval(nodes, np.polynomial.chebyshev.chebder(to_series)).T
    area = np.polynomial.chebyshev.chebint(to_series, lbnd=-1)
    mean, ageing = np.polynomial.chebyshev.chebval(1.0, area) / 2, -2 / stance * slope
    a = np.zeros((points + 1, points + 1))
    a[:-1, :-1], a[-1, :-1], a[-1, -1] = ageing[1:, 1:] + w * np.eye(points), w * w * mean[1:], -w
    b = np.append(ageing[1:, 0] * reset - 1, w * w * mean[0] * reset)
    return a, b, walker["mass"] * a[-1], walker["mass"] * b[-1]


def growth_rate(case, walkers, parts=None):
    mass, damping, stiffness, products = parts or matrices(case)
    a, b, c, d = walker_states(case)
    size, eye = len(mass), np.eye(len(mass))
    forces = np.hstack(
        [stiffness, damping + walkers * d * products, walkers * np.kron(c, products)]
    )
    system = np.vstack(
        [
            np.eye(size, forces.shape[1], size),
            -np.linalg.solve(mass, forces),
            np.hstack([np.zeros((size * b.size, size)), np.kron(b[:, None], eye), np.kron(a, eye)]),
        ]
    )
    return np.linalg.eigvals(system).real.max()


def brute_force_limit(case, most, stretch=None, rung=1.15):
    """Count up from one walker, then bisect."""
    parts, low, high = matrices(case, stretch), 0.0, 1.0
    while growth_rate(case, high, parts) <= 0:
        if high >= most:
            return None
        low, high = high, min(most, high * rung)
    while high - low > 1e-3 * high:
        middle = (low + high) / 2
        low, high = (middle, high) if growth_rate(case, middle, parts) <= 0 else (low, middle)
    return high
