"""Live coupling: a crowd FMU with nodal ports, stepped with the deck of an OpenSeesPy model."""

import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any, Self

import fmpy
import numpy as np
from numpy.typing import ArrayLike

from crowdsway.arrays import Floats
from crowdsway.errors import CrowdswayError, InputError


class OpenSeesCrowd:
    """Loads the deck of the present OpenSees model, which must be in SI units.

    `nodes` are the deck's node tags in the order of the FMU's ports. `lateral` is the lateral unit
    vector, one for all nodes or one each. `parameters` are FMU start values. The crowd takes the
    time series and load pattern numbered `tag`. Set up a transient analysis before stepping.
    """

    def __init__(
        self,
        crowd_fmu: str | Path,
        nodes: Sequence[int],
        lateral: ArrayLike,
        parameters: dict[str, float] | None = None,
        tag: int = 9001,
    ) -> None:
        try:
            import openseespy.opensees as ops
        except (ImportError, RuntimeError) as error:
            raise CrowdswayError(
                f"OpenSeesPy does not load ({error}); install the opensees extra"
            ) from None
        self.ops, self.nodes, self.tag = ops, list(nodes), tag
        description = fmpy.read_model_description(crowd_fmu)
        variables = description.modelVariables
        self.inputs = [v.valueReference for v in variables if v.causality == "input"]
        self.outputs = [
            v.valueReference for v in variables if v.causality == "output" and v.unit == "N"
        ]
        if description.fmiVersion != "2.0" or not len(self.nodes) == len(self.inputs) == len(
            self.outputs
        ):
            raise InputError(
                f"{crowd_fmu}: needs an FMI 2.0 crowd with {len(self.nodes)} ports, one a node"
            )
        if missing := set(self.nodes) - set(ops.getNodeTags()):
            raise InputError(f"nodes: the OpenSees model has no node {min(missing)}")
        # One row a node, padded with zeros for the rotations.
        given = np.atleast_2d(np.asarray(lateral, dtype=np.float64))
        self.lateral = np.zeros((len(self.nodes), len(ops.nodeDisp(self.nodes[0]))))
        self.lateral[:, : given.shape[1]] = given
        self.folder = tempfile.TemporaryDirectory(prefix="crowdsway-", ignore_cleanup_errors=True)
        self.fmu: Any = fmpy.instantiate_fmu(fmpy.extract(crowd_fmu, self.folder.name), description)
        self.time = ops.getTime()
        self.fmu.setupExperiment(startTime=self.time)
        fmpy.simulation.apply_start_values(self.fmu, description, parameters or {})
        self.fmu.enterInitializationMode()
        self.fmu.exitInitializationMode()
        ops.timeSeries("Constant", tag)

    def step(self, step: float) -> Floats:
        """Advance crowd and structure, and return the nodes' lateral accelerations (m/s²).

        The crowd goes first, since the integrator expects the force at the step's end.
        """
        ops = self.ops
        self.fmu.setReal(self.inputs, self._accelerations().tolist())
        self.fmu.doStep(self.time, step)
        loads = np.array(self.fmu.getReal(self.outputs))[:, None] * self.lateral
        ops.pattern("Plain", self.tag, self.tag)
        for node, load in zip(self.nodes, loads.tolist(), strict=True):
            ops.load(node, *load)
        failed = ops.analyze(1, step)
        ops.remove("loadPattern", self.tag)
        if failed:
            raise CrowdswayError(f"OpenSees did not converge at {self.time:g} s")
        self.time += step
        return self._accelerations()

    def close(self) -> None:
        """Free the FMU and its time series."""
        self.ops.remove("timeSeries", self.tag)
        self.fmu.freeInstance()
        self.folder.cleanup()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _accelerations(self) -> Floats:
        return (np.array([self.ops.nodeAccel(node) for node in self.nodes]) * self.lateral).sum(
            axis=1
        )
