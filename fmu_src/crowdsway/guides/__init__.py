"""The design guides' checks: one file a guide, with its values beside it."""

from crowdsway.guides import aashto, arup, en1990, hivoss, setra, uk_annex, uk_vertical
from crowdsway.guides.guide import GuideCheck

CHECKS: dict[str, GuideCheck] = {
    check.name: check
    for check in (
        arup.LATERAL,
        uk_annex.STABILITY,
        uk_annex.ACCELERATION,
        uk_annex.PROVISION,
        hivoss.LATERAL,
        setra.LATERAL,
        en1990.LATERAL,
        aashto.LATERAL,
    )
}
"""Every lateral check by its name in reports and case files."""
VERTICAL_CHECKS: dict[str, GuideCheck] = {
    check.name: check
    for check in (
        uk_vertical.CROWD,
        hivoss.VERTICAL,
        setra.VERTICAL,
        en1990.VERTICAL,
        aashto.VERTICAL,
    )
}
GROUP_CHECKS = uk_vertical.WALKING, uk_vertical.JOGGING
BY_DIRECTION = {"lateral": CHECKS, "vertical": VERTICAL_CHECKS}
