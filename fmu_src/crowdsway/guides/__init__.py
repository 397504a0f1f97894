"""The design guides' checks: one file a guide, with its values beside it."""

from crowdsway.choices import DIRECTIONS, Direction
from crowdsway.guides import aashto, arup, en1990, hivoss, setra, uk_annex, uk_vertical
from crowdsway.guides.guide import Criteria, GuideCheck

CHECKS: list[GuideCheck] = sorted(
    [
        arup.LATERAL,
        uk_annex.STABILITY,
        uk_annex.ACCELERATION,
        uk_annex.PROVISION,
        *uk_vertical.CHECKS,
        *hivoss.CHECKS,
        *setra.CHECKS,
        *en1990.CHECKS,
        aashto.LATERAL,
        aashto.VERTICAL,
    ],
    key=lambda check: (check.load != check.direction, DIRECTIONS.index(check.load)),
)
"""Every check of a crowd, in the order of the reports. A case knows them by their names."""
GROUP_CHECKS = uk_vertical.GROUPS
_RANGES = {
    "lateral": (
        "hivoss_psi",
        "setra_psi",
        "setra_second_psi",
        "en1990_frequency",
        "uk_2020_frequency",
    ),
    "vertical": (
        *("hivoss_vertical_psi", "hivoss_vertical_second_psi", "uk_vertical_frequency"),
        *("setra_vertical_psi", "setra_vertical_second_psi"),
    ),
    "longitudinal": ("hivoss_vertical_psi",),
}


def highest_checked(direction: Direction, criteria: Criteria) -> float:
    """The frequency in Hz above which no guide has a load in this direction."""
    return max(criteria.values[name][-1] for name in _RANGES[direction])
