"""Gait laws and the crowd, in NumPy alone. Travels inside the Python FMUs."""

from .equivalent_damper import EquivalentDamper
from .foot_placement import FootPlacement
from .gait import Gait
from .inverted_pendulum import InvertedPendulum
from .phase import Phase
from .step_timing import StepTiming
from .van_der_pol import VanDerPol
from .vertical import Vertical

GAITS: dict[str, Gait] = {
    gait.name: gait
    for gait in (
        VanDerPol(),
        InvertedPendulum(),
        Phase(),
        FootPlacement(),
        EquivalentDamper(),
        StepTiming(),
        Vertical(),
    )
}
"""Every gait law by its name in case files, in the order of the C engine's table."""
