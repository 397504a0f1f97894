"""Live coupling: a crowd FMU with nodal ports, stepped with a Kratos Multiphysics structure."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from crowdsway.arrays import Floats
from crowdsway.errors import CrowdswayError
from crowdsway.hosts.live import LiveCrowd, check_nodes


class KratosCrowd:
    """Loads a deck in a `StructuralMechanicsAnalysis`, which must be in the FMU's units.

    Make it after the analysis's `Initialize`, and call `step` in place of its solution loop.
    `nodes` are the deck's node ids in the order of the FMU's ports, and the other arguments are
    those of `LiveCrowd`. The crowd brings point loads of its own, so the model's stay as they are.
    """

    def __init__(
        self,
        crowd_fmu: str | Path,
        analysis: Any,
        nodes: Sequence[int],
        lateral: ArrayLike,
        parameters: Mapping[str, float] | None = None,
    ) -> None:
        try:
            import KratosMultiphysics as kratos
            from KratosMultiphysics.StructuralMechanicsApplication import POINT_LOAD
        except ImportError as error:
            raise CrowdswayError(
                f"Kratos does not load ({error}); install the kratos extra"
            ) from None
        self.kratos, self.point_load, self.analysis = kratos, POINT_LOAD, analysis
        self.part = analysis._GetSolver().GetComputingModelPart()
        self.crowd = LiveCrowd(crowd_fmu, lateral, parameters, analysis.time)
        ids = [int(node) for node in nodes]
        check_nodes(self.crowd, ids, {node.Id for node in self.part.Nodes})
        self.nodes = [self.part.GetNode(node) for node in ids]
        first = 1 + max((one.Id for one in self.part.GetRootModelPart().Conditions), default=0)
        kind = f"PointLoadCondition{self.part.ProcessInfo[kratos.DOMAIN_SIZE]}D1N"
        properties = next(iter(self.part.Elements)).Properties
        self.conditions = [
            self.part.CreateNewCondition(kind, first + k, [node], properties)
            for k, node in enumerate(ids)
        ]

    def step(self) -> Floats:
        """Advance by the solver's own step, and return the nodes' displacements along `lateral`.

        Raises `CrowdswayError` if Kratos does not converge.
        """
        analysis, motion = self.analysis, self._motion(self.crowd.input)
        analysis.time = analysis._AdvanceTime()
        loads = self.crowd.step(motion, analysis.time - self.crowd.time)
        for condition, load in zip(self.conditions, loads.tolist(), strict=True):
            condition.SetValue(self.point_load, [*load, 0.0, 0.0][:3])
        analysis.InitializeSolutionStep()
        if not analysis.SolveSolutionStep():
            self.crowd.roll_back()
            raise CrowdswayError(f"Kratos did not converge at {self.crowd.time:g} s")
        analysis.FinalizeSolutionStep()
        analysis.OutputSolutionStep()
        return (self._motion("displacement") * self.crowd.lateral).sum(axis=1)

    def close(self) -> None:
        """Take the crowd's loads off, and free the FMU."""
        for condition in self.conditions:
            condition.SetValue(self.point_load, [0.0, 0.0, 0.0])
        self.crowd.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _motion(self, kind: str) -> Floats:
        variable = getattr(self.kratos, kind.upper())
        rows = np.array([node.GetSolutionStepValue(variable) for node in self.nodes])
        return rows[:, : self.crowd.lateral.shape[1]]
