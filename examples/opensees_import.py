"""A curved footbridge built in OpenSeesPy, taken to a case with no file in between.

    python examples/opensees_import.py OUT

Needs the `opensees` extra.
"""

import sys
from pathlib import Path

import numpy as np
import openseespy.opensees as ops

import crowdsway

LENGTH, RADIUS, ELEMENTS, PER_METRE, MODES = 70.0, 400.0, 28, 1800.0, 5
SECTION = 0.2, 2.1e11, 8.1e10, 0.2, 0.25, 0.06
"""A, E, G, J, and I for vertical and for lateral bending, in N and m."""


def make_model() -> None:
    ops.wipe()
    ops.model("basic", "-ndm", 3, "-ndf", 6)
    ops.geomTransf("Linear", 1, 0, 0, 1)
    for node, angle in enumerate(np.linspace(-0.5, 0.5, ELEMENTS + 1) * LENGTH / RADIUS):
        ops.node(node, RADIUS * np.sin(angle), RADIUS * (np.cos(angle) - 1), 0.0)
        ops.mass(node, *[PER_METRE * LENGTH / ELEMENTS] * 3, 0, 0, 0)
    ops.fix(0, 1, 1, 1, 1, 0, 0)
    ops.fix(ELEMENTS, 0, 1, 1, 1, 0, 0)
    for k in range(ELEMENTS):
        ops.element("elasticBeamColumn", k, k, k + 1, *SECTION, 1)


def main(out: Path) -> None:
    make_model()
    hertz = np.sqrt(ops.eigen(MODES)) / (2 * np.pi)
    nodes = ops.getNodeTags()
    shapes = np.array([[ops.nodeEigenvector(n, k + 1) for n in nodes] for k in range(MODES)])
    masses = np.array([ops.nodeMass(n) for n in nodes])
    found = crowdsway.import_arrays(
        [ops.nodeCoord(n) for n in nodes],
        shapes,
        hertz,
        modal_masses=(masses * shapes**2).sum(axis=(1, 2)),
        labels=nodes,
        elements=[ops.eleNodes(element) for element in ops.getEleTags()],
        damping=0.005,
        width=3.0,
        out=out,
    )
    for mode in found.modes:
        if mode.kept:
            print(f"{mode.name}: {mode.frequency:.2f} Hz, implies {mode.mass_per_metre:.0f} kg/m")
    print(f"Critical crowd: {crowdsway.stability(found.case).critical_walkers:.0f}")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
