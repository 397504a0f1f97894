"""The bridge model: port forces in, deck motion out."""

import numpy as np

from ..arrays import Floats
from ..numpy_engine.inputs import END, InputHistory
from ..numpy_engine.model import Model, ModelError, count_substeps
from ..numpy_engine.variables import INPUT_TIMING, WALKERS
from .plan import FIRST_MODE, BridgePlan
from .structure import assemble


class BridgeModel(Model):
    """Steps exactly for a force that is straight across the step."""

    def __init__(self, plan: BridgePlan, values: Floats) -> None:
        self.plan, self.values = plan, values
        self.force = values[plan.first_input :][: plan.ports]
        self.at_ports = np.reshape(plan.at_ports, (plan.modes, plan.ports))
        self.size = plan.modes + plan.dampers
        self.cached_step = 0.0
        self._assemble()
        modes = values[FIRST_MODE + 3 : plan.first_damper : 4] / plan.peaks
        dampers = modes @ np.reshape(plan.at_dampers, (plan.modes, plan.dampers))
        self.motion = np.concatenate([modes, dampers, np.zeros(self.size)])
        self.acting = self.at_ports @ self.force
        """The modal force now: the step's extrapolation, until the host sets a newer force."""
        self.history = InputHistory(self.acting)
        self.fresh = False

    def step(self, step: float) -> None:
        with np.errstate(all="ignore"):
            if step != self.cached_step:
                self.transition, self.cached_step = self._transition(step), step
            load = self.at_ports @ self.force
            start, slope = self.history.line(int(self.values[INPUT_TIMING]), load, step)
            self.motion = self.transition @ np.concatenate([self.motion, start, slope])
            self.acting, self.fresh = start + slope * step, False
        if not np.isfinite(self.motion).all():
            raise ModelError("the motion is no longer finite: it has grown without bound")

    def changed(self, reference: int) -> None:
        self.fresh = False
        if reference == WALKERS:
            self._assemble()
        elif self.values[INPUT_TIMING] != END:
            self.acting = self.at_ports @ self.force

    def refresh(self, reference: int) -> None:
        if self.fresh:
            return
        plan, size, modes = self.plan, self.size, self.plan.modes
        _, *outputs = self.values[plan.first_input :].reshape(4, -1)
        with np.errstate(all="ignore"):
            pull = self.matrix[size : size + modes] @ self.motion
            acceleration = pull + self.acting / self.modal_mass
            modal = acceleration, self.motion[size : size + modes], self.motion[:modes]
            for output, of_modes in zip(outputs, modal, strict=True):
                output[:] = of_modes @ self.at_ports
            strokes = self.stroke @ self.motion[:size]
        self.values[plan.first_damper + 3 : plan.first_dashpot : 4] = strokes
        self.fresh = True

    def state(self) -> list[Floats]:
        return [self.motion, self.acting, self.history.past, self.history.steps]

    def prepare_for(self, state: Floats) -> None:
        self.fresh = False

    def _assemble(self) -> None:
        with np.errstate(all="ignore"):
            structure = assemble(self.plan, self.values)
            self.matrix, self.stroke = structure.state_matrix(), structure.stroke
        self.modal_mass = np.diag(structure.mass)[: self.plan.modes]
        self.cached_step = 0.0

    def _transition(self, step: float) -> Floats:
        """The matrix that takes (motion, modal force, its slope) to the motion a step later."""
        size, modes = self.size, self.plan.modes
        stiffness, damping = np.diagonal(self.matrix, -size), np.diag(self.matrix)[size:]
        rate = np.sqrt(-stiffness.sum()) - damping.sum()
        squarings = (count_substeps(step, 1 / rate) - 1).bit_length()
        system = np.zeros((2 * (size + modes),) * 2)
        system[: 2 * size, : 2 * size] = self.matrix
        system[size : size + modes, 2 * size : -modes] = np.diag(1 / self.modal_mass)
        system[2 * size : -modes, -modes:] = np.eye(modes)
        # SciPy's expm is not at hand inside an FMU: Taylor series, then squaring.
        exponential = term = np.eye(len(system))
        for order in range(1, 21):
            term = term @ system * (step / 2**squarings / order)
            exponential = exponential + term
        return np.linalg.matrix_power(exponential, 2**squarings)[: 2 * size]
