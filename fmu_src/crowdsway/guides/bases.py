"""The design bases: each is one guide that decides, with all its checks."""

from collections.abc import Callable
from dataclasses import dataclass

from crowdsway.guides import aashto, hivoss, setra, uk_annex
from crowdsway.guides.guide import Criteria, Traffic
from crowdsway.guides.resonance import comfort_checks

EUROCODE = "EN 1991-2"
EUROCODE_CHECKS = comfort_checks(
    EUROCODE, "hivoss", [hivoss.LATERAL, hivoss.VERTICAL, hivoss.LONGITUDINAL]
)
"""Annex G of the 2023 edition has HiVoSS's load and bounds. As a basis it takes HiVoSS's place."""


@dataclass(frozen=True)
class Basis:
    """`traffic` gives its classes of crowd, and `levels` its own names for the comfort levels.

    A guide without `levels` has a limit or a rule of its own, and a situation's comfort does not
    decide. The values that start with `bounds` grade the comfort reached. A guide that has no load
    shows the accelerations of the one `borrowed`.
    """

    name: str
    title: str
    traffic: Callable[[Criteria], list[Traffic]]
    levels: tuple[str, ...] = ()
    bounds: str = "hivoss"
    borrowed: str | None = None


BASES = {
    basis.name: basis
    for basis in (
        Basis(hivoss.NAME, "HiVoSS (EUR 23984)", hivoss.traffic, ("CL1", "CL2", "CL3")),
        Basis(setra.NAME, "Sétra (2006)", setra.traffic, ("maximum", "mean", "minimum"), "setra"),
        Basis(EUROCODE, "EN 1991-2:2023, Annex G", hivoss.traffic, ("CL3", "CL2", "CL1")),
        Basis(uk_annex.NAME, "UK National Annex to EN 1991-2:2003", uk_annex.traffic),
        Basis(
            aashto.NAME, "AASHTO's guide for pedestrian bridges", lambda _: [], borrowed=hivoss.NAME
        ),
    )
}
