"""The design guides' lateral checks. Their numbers are in case/guide_values.toml."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from crowdsway.assessment.modal import Modes, Oscillator
from crowdsway.assessment.results import Check, Guide, Status
from crowdsway.case.schema import Case

DESIGN = "Design crowd"
Values = dict[str, tuple[float, ...]]


@dataclass(frozen=True)
class Crowding:
    """A crowd on the case's stretch: persons, persons/m² and persons/m."""

    walkers: float
    density: float
    per_metre: float


@dataclass(frozen=True)
class Outcome:
    """What one check gives."""

    status: Status
    result: float | None = None
    limit: float | None = None
    inputs: dict[str, float] = field(default_factory=dict)
    remark: str = ""


GuideCheck = Callable[[Oscillator, Crowding, Values], Outcome]


def _judged(holds: bool) -> Status:
    return "pass" if holds else "fail"


def _outside(frequency: float, tested: tuple[float, ...]) -> str:
    return "" if tested[0] <= frequency <= tested[1] else "outside the tested range"


def arup(mode: Oscillator, crowd: Crowding, values: Values) -> Outcome:
    """The critical number against the crowd."""
    if mode.frequency > values["aashto_frequency"][0] or not mode.mean_square:
        return Outcome("not applicable")
    k = values["arup_k"][0]
    critical = (
        4 * math.pi * mode.damping_ratio * mode.frequency * mode.mass / (k * mode.mean_square)
    )
    remark = _outside(mode.frequency, values["arup_range"])
    inputs = {"k": k, "mean φ²": mode.mean_square}
    return Outcome(_judged(critical > crowd.walkers), critical, crowd.walkers, inputs, remark)


def uk_annex(mode: Oscillator, crowd: Crowding, values: Values) -> Outcome:
    """The mass damping parameter against the stability boundary."""
    if mode.frequency >= values["uk_frequencies"][-1]:
        return Outcome("not applicable")
    boundary = float(np.interp(mode.frequency, values["uk_frequencies"], values["uk_boundary"]))
    crowd_mass = values["person_mass"][0] * crowd.per_metre
    inputs = {"m_bridge": mode.mass_per_metre, "m_crowd": crowd_mass}
    if not crowd_mass:
        return Outcome("pass", None, boundary, inputs, "no crowd")
    d = mode.mass_per_metre * mode.damping_ratio / crowd_mass
    return Outcome(
        _judged(d > boundary),
        d,
        boundary,
        inputs,
        _outside(mode.frequency, values["uk_tested_range"]),
    )


def _resonance(
    mode: Oscillator, crowd: Crowding, values: Values, force: float, corners: tuple[float, ...]
) -> tuple[float, dict[str, float]]:
    """The peak acceleration under the equivalent crowd in step, and the inputs to it."""
    sparse, dense = values["hivoss_equivalent"]
    factor = sparse * math.sqrt(mode.damping_ratio) if crowd.density < 1 else dense
    equivalent = factor * math.sqrt(crowd.walkers)
    psi = float(np.interp(mode.frequency, corners, [0, 1, 1, 0]))
    acceleration = force * psi * equivalent * mode.mean_size / (2 * mode.damping_ratio * mode.mass)
    return acceleration, {"P": force, "ψ": psi, "n′": equivalent, "mean |φ|": mode.mean_size}


def _comfort(
    acceleration: float, inputs: dict[str, float], lock_in: float, bounds: tuple[float, ...]
) -> Outcome:
    if not inputs["ψ"]:
        return Outcome("not applicable")
    grade = ("maximum", "medium", "minimum", "unacceptable")[
        int(np.searchsorted(bounds, acceleration))
    ]
    return Outcome(
        _judged(acceleration <= lock_in), acceleration, lock_in, inputs, f"{grade} comfort"
    )


def hivoss(mode: Oscillator, crowd: Crowding, values: Values) -> Outcome:
    """The resonant acceleration against the start of lock-in."""
    found = _resonance(mode, crowd, values, values["hivoss_force"][0], values["hivoss_psi"])
    return _comfort(*found, values["hivoss_lock_in"][0], values["hivoss_comfort"])


def setra(mode: Oscillator, crowd: Crowding, values: Values) -> Outcome:
    """The same, for the worse of the first and second harmonics."""
    harmonics = zip(
        values["setra_forces"], (values["setra_psi"], values["setra_second_psi"]), strict=True
    )
    found = max(
        (_resonance(mode, crowd, values, *one) for one in harmonics), key=lambda pair: pair[0]
    )
    return _comfort(*found, values["setra_lock_in"][0], values["setra_comfort"])


def en1990(mode: Oscillator, crowd: Crowding, values: Values) -> Outcome:
    """The standard gives limits but no load, so this takes the larger of the two above."""
    if mode.frequency >= values["en1990_frequency"][0]:
        return Outcome("not applicable")
    acceleration = max(check(mode, crowd, values).result or 0.0 for check in (hivoss, setra))
    use = "exceptional" if crowd.density >= 1 else "normal"
    limit = values[f"en1990_{use}"][0]
    return Outcome(_judged(acceleration <= limit), acceleration, limit, remark=f"{use} use")


def aashto(mode: Oscillator, crowd: Crowding, values: Values) -> Outcome:
    """A low frequency is no failure: it calls for an assessment such as this one."""
    least = values["aashto_frequency"][0]
    return Outcome("pass" if mode.frequency > least else "assess", mode.frequency, least)


@dataclass(frozen=True)
class _Rule:
    """`keys` start the names of its values. A guide with no traffic classes borrows HiVoSS's."""

    check: GuideCheck
    keys: tuple[str, ...]
    formula: str
    validity: str
    classes: str = "hivoss"
    quantity: str = "acceleration, m/s²"
    relation: str = "≤"


_RESONANCE = (
    "a = P ψ n′ · mean |φ| / (2 ζ M); n′ = {hivoss_equivalent[0]:g} √(ζ n) under 1 person/m², "
    "else {hivoss_equivalent[1]:g} √n"
)
RULES = {
    "Arup": _Rule(
        arup,
        keys=("arup_",),
        formula="N = 4π ζ f M / (k · mean φ²)",
        quantity="critical number N",
        relation=">",
        validity="Measured from {arup_range[0]:g} to {arup_range[1]:g} Hz; "
        "applied here up to {aashto_frequency[0]:g} Hz",
    ),
    "UK National Annex": _Rule(
        uk_annex,
        classes="uk",
        keys=("uk_", "person_"),
        formula="D = m_bridge ζ / m_crowd, both in kg/m",
        quantity="mass damping parameter D",
        relation=">",
        validity="Modes under {uk_frequencies[13]:g} Hz; "
        "tests cover {uk_tested_range[0]:g} to {uk_tested_range[1]:g} Hz",
    ),
    "HiVoSS": _Rule(
        hivoss,
        keys=("hivoss_",),
        formula=_RESONANCE,
        validity="Modes from {hivoss_psi[0]:g} to {hivoss_psi[3]:g} Hz; "
        "the limit is the start of lock-in",
    ),
    "Sétra": _Rule(
        setra,
        classes="setra",
        keys=("setra_", "hivoss_equivalent"),
        formula=_RESONANCE,
        validity="Modes from {setra_psi[0]:g} to {setra_second_psi[3]:g} Hz, the upper ones by the "
        "second harmonic; the limit guards against lock-in",
    ),
    "EN 1990": _Rule(
        en1990,
        keys=("en1990_",),
        formula="a = the larger of the HiVoSS and Sétra accelerations",
        validity="Modes under {en1990_frequency[0]:g} Hz; "
        "a crowd of 1 person/m² or more is taken as exceptional",
    ),
    "AASHTO": _Rule(
        aashto,
        keys=("aashto_",),
        formula="f, the mode's frequency",
        quantity="frequency, Hz",
        relation=">",
        validity="Any lateral mode; a lower frequency calls for an assessment and is no failure",
    ),
}


def guide_numbers(case: Case) -> Values:
    """Every guide value of a case, without its status."""
    return {name: entry.values for name, entry in case.assess.guide_values.items()}


def design_walkers(case: Case) -> int:
    """The size of the design crowd."""
    return max(1, round(case.assess.design_density * (case.area or 0.0)))


def crowding(case: Case, density: float) -> Crowding:
    """A crowd of this density on the case's stretch."""
    return Crowding(density * (case.area or 0.0), density, density * (case.bridge.width or 0.0))


def describe_guides(case: Case) -> list[Guide]:
    """Each guide's formula, range and sourcing, with the case's values filled in."""
    entries, values = case.assess.guide_values, guide_numbers(case)
    return [
        Guide(
            name=name,
            formula=rule.formula.format_map(values),
            quantity=rule.quantity,
            relation=rule.relation,
            validity=rule.validity.format_map(values),
            sourcing=", ".join(
                sorted({e.status for key, e in entries.items() if key.startswith(rule.keys)})
            ),
        )
        for name, rule in RULES.items()
    ]


def check_guides(modes: Modes, design_only: bool = False) -> list[Check]:
    """Every guide, mode and traffic class, first empty and then with the crowd's mass."""
    case, values, checks = modes.case, guide_numbers(modes.case), []
    group = values["hivoss_group"][0] / (case.area or 1.0)
    classes = {
        "hivoss": zip(
            ("TC1", "TC2", "TC3", "TC4", "TC5"), (group, *values["hivoss_densities"]), strict=True
        ),
        "uk": zip(
            ("Class A", "Class B", "Class C", "Class D"), values["uk_densities"], strict=True
        ),
        "setra": zip(("Class III", "Class II", "Class I"), values["setra_densities"], strict=True),
    }
    traffic = {
        k: ({} if design_only else dict(v)) | {DESIGN: case.assess.design_density}
        for k, v in classes.items()
    }
    for index in range(modes.count):
        masses = {
            d * (case.area or 0.0) * values["person_mass"][0]
            for v in traffic.values()
            for d in v.values()
        }
        carrying = {mass: modes.oscillator(index, mass) for mass in {0.0, *masses}}
        for guide, rule in RULES.items():
            for name, density in traffic[rule.classes].items():
                crowd = crowding(case, density)
                for loaded in (False, True):
                    mode = carrying[crowd.walkers * values["person_mass"][0] * loaded]
                    where = {
                        "guide": guide,
                        "mode": index + 1,
                        "traffic": name,
                        "design": name == DESIGN,
                    }
                    state = {
                        "frequency": mode.frequency,
                        "modal_mass": mode.mass,
                        "damping_ratio": mode.damping_ratio,
                    }
                    outcome = vars(rule.check(mode, crowd, values))
                    row = (
                        where
                        | state
                        | outcome
                        | {"with_crowd_mass": loaded, "walkers": crowd.walkers}
                    )
                    checks.append(Check.model_validate(row))
    return checks
