"""The vertical loads of the UK National Annex to EN 1991-2: crowds, walking groups and joggers."""

import numpy as np

from crowdsway.arrays import Floats
from crowdsway.guides.guide import (
    Bound,
    Criteria,
    Crowding,
    Force,
    GroupCheck,
    Load,
    Resonance,
    acceleration_check,
)
from crowdsway.guides.uk_annex import AMENDMENT, BORROWED, LATERAL, NAME, traffic

CLASSES = "ABCD"


def limit(criteria: Criteria) -> float:
    """In m/s²: the product of the site factors, within its bounds."""
    least, most = criteria.values["uk_vertical_limits"]
    return min(max(criteria.site_factor, least), most)


def frequency_factor(gait: str, hertz: Floats | float, criteria: Criteria) -> Floats:
    """k(f), for `walking` or `jogging`."""
    curve = criteria.values["uk_k_frequencies"], criteria.values[f"uk_{gait}_k"]
    return np.asarray(np.interp(hertz, *curve))


def group_gamma(effective_span: float, damping_ratio: float, criteria: Criteria) -> float:
    """γ, straight between the table's points and level beyond them."""
    decrements, spans = (criteria.values[f"uk_gamma_{key}"] for key in ("decrements", "spans"))
    table = np.reshape(criteria.values["uk_gamma"], (len(decrements), len(spans)))
    by_decrement = [np.interp(effective_span, spans, row) for row in table]
    return float(np.interp(2 * np.pi * damping_ratio, decrements, by_decrement))


def _crowd_force(resonance: Resonance, crowd: Crowding, criteria: Criteria) -> Force:
    """The annex's λ, `0.634 S_eff/S`, is the mean size of the shape."""
    most, size = criteria["uk_crowd_density"], resonance.mean_size
    walkers = crowd.walkers * most / np.maximum(crowd.density, most)
    gamma = np.minimum(criteria["uk_crowd_gamma"] * 2 * np.pi * resonance.damping_ratio, 1.0)
    k = frequency_factor("walking", resonance.frequency, criteria)
    force = 1.8 * criteria["uk_walking_force"] * k * np.sqrt(gamma * walkers / size)
    applies = VERTICAL.covers(resonance.frequency, criteria)
    return applies, force, {"k(f)": k, "γ": gamma, "N": walkers, "λ": size}


CROWD = Load(
    "vertical",
    _crowd_force,
    traffic,
    ("uk_crowd", "uk_walking", "uk_densities"),
    "a = 1.8 F₀ k(f) √(γ N / λ) R; F₀ = {uk_walking_force[0]:g} N, "
    "γ = {uk_crowd_gamma[0]:g} · 2π ζ, λ = mean |φ|",
    "N counts at most {uk_crowd_density[0]:g} person/m²",
)
VERTICAL = Bound(
    "vertical",
    lambda _, criteria: limit(criteria),
    ("uk_vertical",),
    "The limit is the product of the site factors, under {uk_vertical_frequency[0]:g} Hz",
    below="uk_vertical_frequency",
)
CHECKS = [
    acceleration_check(NAME, CROWD, VERTICAL),
    acceleration_check(AMENDMENT, CROWD, LATERAL, part_of=NAME),
    acceleration_check(NAME, BORROWED, VERTICAL),
]
GROUPS = [
    GroupCheck(
        name,
        gait,
        bound,
        value_prefixes=(f"uk_{gait}", "uk_gamma", *bound.value_prefixes),
        formula="F = F₀ k(f) √(1 + γ (N - 1)) sin 2π f t, crossing either way on the worst line, "
        f"in a time history; F₀ = {{uk_{gait}_force[0]:g}} N at {{uk_{gait}_speed[0]:g}} m/s",
        validity=f"{bound.validity}. A group does not depend on the crowd's density",
        part_of=NAME,
        direction=bound.direction,
        load="vertical",
    )
    for bound in (VERTICAL, LATERAL)
    for name, gait in (("UK walking groups", "walking"), ("UK joggers", "jogging"))
]
