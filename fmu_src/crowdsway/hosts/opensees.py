"""Live coupling: a crowd FMU with nodal ports, stepped with the deck of an OpenSeesPy model."""

from collections.abc import Sequence
from pathlib import Path
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from crowdsway.arrays import Floats
from crowdsway.errors import CrowdswayError, InputError
from crowdsway.hosts.live import LiveCrowd, check_nodes


class OpenSeesCrowd:
    """Loads the deck of the present OpenSees model, which must be in the FMU's units.

    `nodes` are the deck's node tags in the order of the FMU's ports. `lateral` and `parameters`
    are those of `LiveCrowd`. The crowd takes the time series and load pattern numbered `tag`. Set
    up a transient analysis before stepping.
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
        self.ops, self.nodes, self.tag = ops, [int(node) for node in nodes], tag
        self.crowd = LiveCrowd(crowd_fmu, self._translations(lateral), parameters, ops.getTime())
        check_nodes(self.crowd, self.nodes, set(ops.getNodeTags()))
        self.fmu, self.lateral = self.crowd.fmu, self.crowd.lateral
        ops.timeSeries("Constant", tag)

    @property
    def time(self) -> float:
        """That which crowd and structure have reached."""
        return self.crowd.time

    def step(self, step: float) -> Floats:
        """Advance crowd and structure, and return the nodes' accelerations along `lateral`.

        If OpenSees does not converge, this raises `CrowdswayError` with both where they were, so
        the step can be tried again, shorter. The crowd goes first, since the integrator expects
        the force at the step's end.
        """
        ops = self.ops
        loads = self.crowd.step(self._motion(self.crowd.input), step)
        ops.pattern("Plain", self.tag, self.tag)
        for node, load in zip(self.nodes, loads.tolist(), strict=True):
            ops.load(node, *load, *[0.0] * (len(ops.nodeDisp(node)) - len(load)))
        failed = ops.analyze(1, step)
        ops.remove("loadPattern", self.tag)
        if failed:
            self.crowd.roll_back()
            raise CrowdswayError(f"OpenSees did not converge at {self.time:g} s")
        return (self._motion("acceleration") * self.lateral).sum(axis=1)

    def close(self) -> None:
        """Free the FMU and its time series."""
        self.ops.remove("timeSeries", self.tag)
        self.crowd.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _motion(self, kind: str) -> Floats:
        ops, size = self.ops, self.lateral.shape[1]
        read = {"acceleration": ops.nodeAccel, "velocity": ops.nodeVel}.get(kind, ops.nodeDisp)
        return np.array([read(node)[:size] for node in self.nodes])

    def _translations(self, lateral: ArrayLike) -> Floats:
        """Without zeros for the rotations. In a plane model a third part would be a moment."""
        tags = self.ops.getNodeTags()
        dimensions = len(self.ops.nodeCoord(tags[0])) if tags else 3
        given = np.atleast_2d(np.asarray(lateral, dtype=np.float64))
        if given[:, dimensions:].any():
            raise InputError(f"lateral: the OpenSees model has only {dimensions} dimensions")
        return given[:, :dimensions]
