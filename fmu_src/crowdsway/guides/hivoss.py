"""HiVoSS (EUR 23984): the resonant acceleration against lock-in or a comfort class."""

from dataclasses import replace

from crowdsway.guides import resonance
from crowdsway.guides.guide import Criteria, Crowding, GuideCheck, Oscillator, Outcome, Traffic


def traffic(criteria: Criteria) -> list[Traffic]:
    """TC1 to TC5. Guides without traffic classes borrow these."""
    densities = enumerate(criteria.values["hivoss_densities"], 2)
    group = Traffic("TC1", group=criteria["hivoss_group"])
    return [group, *(Traffic(f"TC{number}", density) for number, density in densities)]


def lateral(mode: Oscillator, crowd: Crowding, criteria: Criteria) -> Outcome:
    """The first harmonic alone."""
    harmonics = [(criteria["hivoss_force"], criteria.values["hivoss_psi"])]
    limit = resonance.comfort_limit("HiVoSS", "hivoss", criteria)
    return resonance.resonance(mode, crowd, criteria, harmonics, limit)


LATERAL = GuideCheck(
    "HiVoSS",
    lateral,
    traffic,
    value_prefixes=("hivoss_",),
    formula=resonance.FORMULA,
    validity="Modes from {hivoss_psi[0]:g} to {hivoss_psi[3]:g} Hz; the limit is the start of "
    "lock-in, unless the case picks a comfort class",
    remark=lambda _, __, result, criteria: resonance.comfort_remark("hivoss", result, criteria),
    comfort_classes=resonance.COMFORT_CLASSES,
)


def vertical(mode: Oscillator, crowd: Crowding, criteria: Criteria) -> Outcome:
    """The worse of the first and second harmonics, as also in Annex G of EN 1991-2:2023."""
    force, values = criteria["hivoss_vertical_force"], criteria.values
    harmonics = [
        (force, values["hivoss_vertical_psi"]),
        (force * criteria["hivoss_vertical_second"], values["hivoss_vertical_second_psi"]),
    ]
    limit = resonance.vertical_limit("HiVoSS", "hivoss", criteria)
    return resonance.resonance(mode, crowd, criteria, harmonics, limit)


VERTICAL = replace(
    LATERAL,
    evaluate=vertical,
    value_prefixes=("hivoss_vertical", "hivoss_equivalent", "hivoss_densities"),
    validity="Modes from {hivoss_vertical_psi[0]:g} to {hivoss_vertical_second_psi[3]:g} Hz. "
    "Annex G of EN 1991-2:2023 has the same load; its CL3 is maximum comfort here, and CL2 medium",
    remark=lambda _, __, result, criteria: resonance.vertical_remark("hivoss", result, criteria),
)
