"""The vertical loads of the UK National Annex to EN 1991-2: crowds, walking groups and joggers."""

import numpy as np

from crowdsway.arrays import Floats
from crowdsway.guides.guide import Criteria, Crowding, GroupCheck, GuideCheck, Oscillator, Outcome
from crowdsway.guides.uk_annex import NAME, traffic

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


def crowd_acceleration(mode: Oscillator, crowd: Crowding, criteria: Criteria) -> Outcome:
    """At resonance. The annex's λ, `0.634 S_eff/S`, is the mean size of the shape."""
    most = criteria["uk_crowd_density"]
    walkers = crowd.walkers * most / np.maximum(crowd.density, most)
    gamma = np.minimum(criteria["uk_crowd_gamma"] * 2 * np.pi * mode.damping_ratio, 1.0)
    k = frequency_factor("walking", mode.frequency, criteria)
    load = 1.8 * criteria["uk_walking_force"] * k * np.sqrt(gamma * walkers * mode.mean_size)
    inputs = {"k(f)": k, "γ": gamma, "N": walkers, "λ": mode.mean_size, "κ": mode.neighbours}
    acceleration = load * mode.neighbours / (2 * mode.damping_ratio * mode.mass)
    applies = mode.frequency < criteria["uk_vertical_frequency"]
    return Outcome(applies, acceleration, limit(criteria), inputs)


CROWD = GuideCheck(
    NAME,
    crowd_acceleration,
    traffic,
    value_prefixes=("uk_crowd", "uk_walking", "uk_vertical", "uk_densities"),
    formula="a = 1.8 F₀ k(f) √(γ N λ) κ / (2 ζ M); F₀ = {uk_walking_force[0]:g} N, "
    "γ = {uk_crowd_gamma[0]:g} · 2π ζ, λ = mean |φ|",
    validity="Modes under {uk_vertical_frequency[0]:g} Hz; N counts at most "
    "{uk_crowd_density[0]:g} person/m²",
)
WALKING = GroupCheck("UK walking groups", "walking", NAME)
JOGGING = GroupCheck("UK joggers", "jogging", NAME)
GROUP_FORMULA = (
    "F = F₀ k(f) √(1 + γ (N - 1)) sin 2π f t, crossing either way, in a time history over all modes"
)
