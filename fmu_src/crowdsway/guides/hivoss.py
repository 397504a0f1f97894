"""HiVoSS (EUR 23984): the resonant acceleration against lock-in or a comfort class."""

from crowdsway.guides.guide import Criteria, Crowding, Load, Traffic
from crowdsway.guides.resonance import FORMULA, Harmonics, comfort_checks, in_step

NAME = "HiVoSS"
_SHARED = "hivoss_equivalent", "hivoss_densities"


def traffic(criteria: Criteria) -> list[Traffic]:
    """TC1 to TC5. Guides without traffic classes borrow these."""
    densities = enumerate(criteria.values["hivoss_densities"], 2)
    group = Traffic("TC1", group=criteria["hivoss_group"])
    return [group, *(Traffic(f"TC{number}", density) for number, density in densities)]


def _lateral(crowd: Crowding, criteria: Criteria) -> Harmonics:
    return [(criteria["hivoss_force"], criteria.values["hivoss_psi"])]


def _vertical(crowd: Crowding, criteria: Criteria) -> Harmonics:
    force, values = criteria["hivoss_vertical_force"], criteria.values
    return [
        (force, values["hivoss_vertical_psi"]),
        (force * criteria["hivoss_vertical_second"], values["hivoss_vertical_second_psi"]),
    ]


def _longitudinal(crowd: Crowding, criteria: Criteria) -> Harmonics:
    return [(criteria["hivoss_longitudinal_force"], criteria.values["hivoss_vertical_psi"])]


LATERAL = Load(
    "lateral",
    in_step(_lateral),
    traffic,
    ("hivoss_force", "hivoss_psi", *_SHARED),
    FORMULA,
    "Resonances from {hivoss_psi[0]:g} to {hivoss_psi[3]:g} Hz",
)
VERTICAL = Load(
    "vertical",
    in_step(_vertical),
    traffic,
    ("hivoss_vertical_force", "hivoss_vertical_psi", "hivoss_vertical_second", *_SHARED),
    FORMULA,
    "Resonances from {hivoss_vertical_psi[0]:g} to {hivoss_vertical_second_psi[3]:g} Hz",
)
LONGITUDINAL = Load(
    "longitudinal",
    in_step(_longitudinal),
    traffic,
    ("hivoss_longitudinal", "hivoss_vertical_psi", *_SHARED),
    FORMULA,
    "Resonances from {hivoss_vertical_psi[0]:g} to {hivoss_vertical_psi[3]:g} Hz",
)
CHECKS = comfort_checks(NAME, "hivoss", [LATERAL, VERTICAL, LONGITUDINAL])
