"""The guides' figures for one half sine, from their formulas. Nothing here uses the product."""

import math

import numpy as np

from decks import deck, own

UK = "UK National Annex"
LOADS = {
    ("HiVoSS", "vertical"): [(280, (1.25, 1.7, 2.1, 2.3)), (70, (2.5, 3.4, 4.2, 4.6))],
    ("HiVoSS", "lateral"): [(35, (0.5, 0.7, 1.0, 1.2))],
    ("Sétra", "vertical"): [(280, (1.0, 1.7, 2.1, 2.6)), (70, (2.6, 3.4, 4.2, 5.0))],
    ("Sétra", "lateral"): [(35, (0.3, 0.5, 1.1, 1.3)), (7, (1.3, 1.7, 2.1, 2.5))],
}
VERTICAL_BOUNDS = {"maximum": 0.5, "medium": 1.0, "minimum": 2.5}


def span(way, hertz, mass, damping, length=40.0, width=3.0, **assess):
    """Its design density is left to the situations."""
    shape = {"shape" if way == "lateral" else "vertical_shape": "sine"}
    made = deck(length, width, own(hertz, mass, damping, **shape))
    return made.replace(assess={"design_density": None} | assess)


def asked(*pairs):
    return [
        {"name": f"Situation {k}", "density": density, "comfort": comfort}
        for k, (density, comfort) in enumerate(pairs, 1)
    ]


def at_density(guide, way, hertz, mass, damping, area, density):
    """The worse of the empty and the crowded deck."""
    people, found = density * area, 0.0
    in_step = 10.8 * math.sqrt(damping * people) if density < 1 else 1.85 * math.sqrt(people)
    harmonics = LOADS[guide, way][
        : 1 if (guide, way) == ("Sétra", "vertical") and density <= 0.5 else 2
    ]
    for moving in (mass, mass + 70 * people / 2):
        f = hertz * math.sqrt(mass / moving)
        force = max(size * np.interp(f, corners, [0, 1, 1, 0]) for size, corners in harmonics)
        found = max(found, force * in_step * (2 / math.pi) / (2 * damping * moving))
    return found


def up_to_density(*facts):
    """The worst of that crowd and all smaller ones."""
    *facts, density = facts
    smaller = [*np.linspace(0.01, density, 80), *[0.9999] * (density >= 1)]
    return max(at_density(*facts, one) for one in smaller)
