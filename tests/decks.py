"""Decks that twist, lean and widen, and HiVoSS's response on them by brute force.

Nothing here uses the product's shapes, matrices or searches.
"""

from itertools import combinations, pairwise

import numpy as np
from hypothesis import strategies as st
from scipy.linalg import eig, sqrtm

from support import NORTH

KEYS = {"lateral": "shape", "vertical": "vertical_shape", "longitudinal": "longitudinal_shape"}
SHAPES = (*KEYS.values(), "twist_shape")
FIRST, SECOND = (1.25, 1.7, 2.1, 2.3), (2.5, 3.4, 4.2, 4.6)
HARMONICS = {
    "lateral": [(35, (0.5, 0.7, 1.0, 1.2))],
    "vertical": [(280, FIRST), (70, SECOND)],
    "longitudinal": [(140, FIRST)],
}


def deck(length, width, *modes, dampers=(), dashpots=(), **assess):
    tables = {"length": length, "width": width, "modes": list(modes)}
    return NORTH.replace(
        name="Made-up deck",
        bridge=tables | {"dampers": list(dampers), "dashpots": list(dashpots)},
        crowd={"walkers": 10},
        assess={"design_density": 1.0, "samples": 4, "probability": 0.6} | assess,
        reference=None,
    )


def own(hertz, mass, damping, **shapes):
    return {"frequency": hertz, "modal_mass": mass, "damping_ratio": damping} | shapes


def tuned(position, mass, hertz, damping, offset=0.0, direction="vertical"):
    keys = {"position": position, "offset": offset, "direction": direction}
    return keys | {"mass": mass, "frequency": hertz, "damping_ratio": damping}


def decks():
    return st.integers(0, 2**32).map(drawn_deck)


def drawn_deck(seed):
    """One to three spans, whose ends come with the case. Each mode has a half wave on each span."""
    rng = np.random.default_rng(seed)
    ends = np.append(0, np.cumsum(rng.choice([18.0, 24.0, 30.0, 42.0], rng.integers(1, 4))))
    x = np.interp(np.arange(12 * ends.size - 11) / 12, np.arange(ends.size), ends)
    waves = np.sin(np.pi * (x - ends[:-1, None]) / np.diff(ends)[:, None]).round(12)
    waves *= (x > ends[:-1, None]) & (x < ends[1:, None])
    widths = rng.uniform(2, 7, 4) if rng.random() < 0.5 else np.full(4, rng.uniform(2, 5))
    knots = np.array([0, rng.uniform(0.1, 0.45), rng.uniform(0.55, 0.9), 1]) * ends[-1]
    hertz, damping = rng.choice([rng.uniform(0.7, 1.25), *rng.uniform(1.6, 2.4, 3)]), 0.0
    per_metre, modes = rng.uniform(600, 5000), []
    for _ in range(rng.integers(1, 5)):
        step = rng.choice([0.0, rng.uniform(0, 0.02), rng.uniform(0.02, 0.15)])
        hertz, damping = (
            hertz * (1 + step),
            damping if damping and not step else rng.uniform(0.004, 0.015),
        )
        sizes = {"vertical_shape": 1.0, "twist_shape": 0.4, "shape": 0.7, "longitudinal_shape": 0.3}
        present = [key for key in sizes if rng.random() < 0.5] or ["twist_shape"]
        shapes = {key: sizes[key] * rng.normal(size=len(waves)) @ waves for key in present}
        squares = sum(v**2 * (2 if key == "twist_shape" else 1) for key, v in shapes.items())
        tables = {key: {"positions": x, "values": values} for key, values in shapes.items()}
        modes.append(own(hertz, per_metre * np.trapezoid(squares, x), damping, **tables))
    dampers = []
    for position in rng.uniform(0, ends[-1], rng.choice([0, 0, 1, 2])):
        offset = rng.uniform(-0.5, 0.5) * np.interp(position, knots, widths)
        mass, tuning = per_metre * 15 * rng.uniform(0.005, 0.05), hertz * rng.uniform(0.85, 1.05)
        way = "vertical" if rng.random() < 0.75 else "lateral"
        dampers.append(tuned(position, mass, tuning, rng.uniform(0.05, 0.2), offset, way))
    density = rng.choice([0.2, 0.5, 0.8, 1.0, 1.5])
    width = {"positions": knots, "values": widths}
    return deck(ends[-1], width, *modes, dampers=dampers, design_density=density), ends


def motion(case, direction, x, y):
    def along(shape):
        return np.interp(x, shape.positions, shape.values) if shape else 0 * x

    twist = direction == "vertical"
    each = case.bridge.modes
    return np.array(
        [along(getattr(m, KEYS[direction])) + twist * y * along(m.twist_shape) for m in each]
    )


def brute_force(case, ends, load, loaded, generous=False):
    """The largest acceleration in each direction, over every run of spans and every resonance.

    If `generous`, also with spans left empty, and halfway between neighbouring resonances.
    """
    bridge, density, count = case.bridge, case.assess.design_density, len(case.bridge.modes)
    cells = np.interp(np.arange(48 * ends.size - 47) / 48, np.arange(ends.size), ends)
    x = (cells[1:] + cells[:-1]) / 2
    width = np.interp(x, bridge.width.positions, bridge.width.values)
    y, area = ((np.arange(20)[:, None] + 0.5) / 20 - 0.5) * width, width * np.diff(cells) / 20
    patches = {way: motion(case, way, x, y).reshape(count, -1) for way in KEYS}
    at = np.union1d(cells[::2], bridge.width.positions)
    edges = np.outer([-0.5, 0.5], np.interp(at, bridge.width.positions, bridge.width.values))
    points = {way: motion(case, way, at, edges).reshape(count, -1) for way in KEYS}
    turns, found = np.exp(-1j * np.pi * np.arange(16) / 16), dict.fromkeys(KEYS, 0.0)
    runs = [range(*run) for run in combinations(range(ends.size), 2)]
    for crowded in runs + [(0, 2)] * (generous and ends.size == 4):
        areas = np.tile(area * np.isin(np.searchsorted(ends, x) - 1, list(crowded)), 20)
        crowd = 70 * density * loaded * sum(one * areas @ one.T for one in patches.values())
        mass, damping, stiffness = matrices(case, crowd)
        eye = np.eye(len(mass))
        roots, vectors = eig(
            np.block([[0 * eye, eye], [-stiffness, -damping]]),
            np.block([[eye, 0 * eye], [0 * eye, mass]]),
        )
        size = np.abs(points[load].T @ vectors[:count]).max(axis=0)
        roots = roots[(roots.imag > 0) & (size > 1e-6 * np.abs(vectors[: len(eye)]).max(axis=0))]
        tried = sorted(zip(abs(roots), -roots.real / abs(roots), strict=True))
        halfway = [((a + b) / 2, min(p, q)) for (a, p), (b, q) in pairwise(tried)]
        for omega, ratio in tried + halfway * generous:
            force = max(
                p * np.interp(omega / 2 / np.pi, f, [0, 1, 1, 0]) for p, f in HARMONICS[load]
            )
            people = density * areas.sum()
            in_step = 10.8 * np.sqrt(ratio * people) if density < 1 else 1.85 * np.sqrt(people)
            pressure = force * in_step / areas.sum()
            receptance = np.linalg.inv(stiffness + 1j * omega * damping - omega**2 * mass)
            under = receptance[:count, :count] @ (patches[load] * areas)[:, areas > 0]
            for way in (way for way in KEYS if force and points[way].any()):
                pushes = [np.abs(points[way].T @ (under * turn).real).sum(axis=1) for turn in turns]
                found[way] = max(found[way], pressure * omega**2 * np.max(pushes))
    return found


def matrices(case, crowd):
    """The crowd leaves the modes' damping ratios as they are."""
    bridge, count = case.bridge, len(case.bridge.modes)
    hertz, masses, ratios = np.transpose(
        [(m.hertz, m.modal_mass, m.damping_ratio) for m in bridge.modes]
    )
    root = np.diag(2 * np.pi * hertz * np.sqrt(masses))
    periods = sqrtm(
        sqrtm(np.linalg.inv(root) @ (np.diag(masses) + crowd) @ np.linalg.inv(root))
    ).real
    of_deck = np.diag(masses) + crowd, 2 * root @ periods * ratios @ periods @ root, root**2
    mass, damping, stiffness = (np.pad(one, (0, len(bridge.dampers))) for one in of_deck)
    for index, one in enumerate(bridge.dampers, count):
        link = np.eye(len(mass))[index]
        link[:count] = -motion(case, one.direction, np.array(one.position), one.offset)
        omega, mass[index, index] = 2 * np.pi * one.frequency, one.mass
        stiffness += one.mass * omega**2 * np.outer(link, link)
        damping += 2 * one.damping_ratio * omega * one.mass * np.outer(link, link)
    return mass, damping, stiffness


def changed(case, place=lambda x: x, length=None, signs=None, scale=1.0):
    """With positions moved by `place`, still deck up to the ends, and shapes times their signs."""
    tables, length = case.to_dict()["bridge"], length or case.bridge.span

    def moved(table, factor, **outside):
        x, values = place(np.array(table["positions"])), factor * np.array(table["values"])
        x = x.clip(0, length).round(9)
        everywhere = np.union1d(x, [0, round(length, 9)])
        return {
            "positions": everywhere,
            "values": np.interp(everywhere, np.sort(x), values[np.argsort(x)], **outside),
        }

    for mode in tables["modes"]:
        mode["modal_mass"] *= scale**2
        for key in mode.keys() & SHAPES:
            mode[key] = moved(mode[key], scale * (signs or {}).get(key, 1), left=0, right=0)
    for one in tables["dampers"]:
        one["position"], one["offset"] = (
            place(one["position"]),
            one["offset"] * (signs or {}).get("shape", 1),
        )
    return case.replace(bridge=tables | {"length": length, "width": moved(tables["width"], 1)})


def mixed(case, angle=0.7):
    """Each two repeated modes as another pair of the same eigenspace."""
    modes = case.to_dict()["bridge"]["modes"]
    for one, other in pairwise(modes):
        if one["frequency"] == other["frequency"]:
            turn = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
            turn /= np.sqrt([one["modal_mass"] / 1e4, other["modal_mass"] / 1e4])
            for key in (one.keys() | other.keys()) & set(SHAPES):
                x = (one.get(key) or other[key])["positions"]
                pair = turn @ [
                    m[key]["values"] if key in m else np.zeros(len(x)) for m in (one, other)
                ]
                one[key], other[key] = ({"positions": x, "values": values} for values in pair)
            one["modal_mass"] = other["modal_mass"] = 1e4
    return case.replace(bridge={"modes": modes})


INVARIANTS = {
    "mixed": mixed,
    "rescaled": lambda case: changed(case, scale=-1000.0),
    "reordered": lambda case: case.replace(
        bridge={"modes": case.to_dict()["bridge"]["modes"][::-1]}
    ),
    "mirrored along": lambda case: changed(
        case, lambda x: case.bridge.span - x, signs={"longitudinal_shape": -1}
    ),
    "mirrored across": lambda case: changed(case, signs={"shape": -1, "twist_shape": -1}),
    "with still deck": lambda case: changed(case, lambda x: x + 70, case.bridge.span + 250),
}
