"""Closed forms and stability. Nothing here steps a crowd through time."""

from crowdsway.theory.identical import (
    HarmonicOrbit,
    critical_crowd,
    deck_balance,
    frequency_one_orbit,
    frequency_rule,
    phase_balance,
    walker_balance,
)
from crowdsway.theory.impedance import walker_damping_and_mass
from crowdsway.theory.locked_orbit import LockedOrbit, locked_orbit, locking_crowd
from crowdsway.theory.nonidentical import (
    Synthesis,
    locked_amplitudes,
    no_locking_bound,
    printed_bound,
    synthesise,
)
from crowdsway.theory.paper_system import PaperSystem

__all__ = [
    "HarmonicOrbit",
    "LockedOrbit",
    "PaperSystem",
    "Synthesis",
    "critical_crowd",
    "deck_balance",
    "frequency_one_orbit",
    "frequency_rule",
    "locked_amplitudes",
    "locked_orbit",
    "locking_crowd",
    "no_locking_bound",
    "phase_balance",
    "printed_bound",
    "synthesise",
    "walker_balance",
    "walker_damping_and_mass",
]
