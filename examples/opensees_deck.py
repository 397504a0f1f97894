"""A crowd FMU stepped node by node with a beam in OpenSeesPy, beside the same beam as modes.

    python examples/opensees_deck.py OUT

Needs the `opensees` extra.
"""

import sys
from pathlib import Path

import numpy as np
import openseespy.opensees as ops

import crowdsway

ELEMENTS, STEP, DURATION = 12, 0.01, 60.0
NORTH_SPAN = crowdsway.load_case("millennium-north").replace(crowd={"gait_frequency": 0.9})


def make_beam() -> list[int]:
    """The north span as a simply supported beam in the x-y plane, swaying along y."""
    length, mode = NORTH_SPAN.bridge.length, NORTH_SPAN.bridge.modes[0]
    per_metre, omega = 2 * mode.modal_mass / length, 2 * np.pi * mode.hertz
    stiffness = per_metre * omega**2 * (length / np.pi) ** 4
    nodes = list(range(1, ELEMENTS + 2))
    ops.wipe()
    ops.model("basic", "-ndm", 2, "-ndf", 3)
    ops.geomTransf("Linear", 1)
    for node in nodes:
        ops.node(node, (node - 1) * length / ELEMENTS, 0.0)
        ops.fix(node, 1, int(node in (nodes[0], nodes[-1])), 0)
    for node in nodes[:-1]:
        ops.element(
            "elasticBeamColumn",
            node,
            node,
            node + 1,
            1.0,
            stiffness,
            1.0,
            1,
            "-mass",
            per_metre,
            "-cMass",
        )
    ops.rayleigh(0.0, 0.0, 2 * mode.damping_ratio / omega, 0.0)
    for node in nodes[1:-1]:
        ops.setNodeVel(node, 2, 0.01 * np.sin(np.pi * (node - 1) / ELEMENTS), "-commit")
    ops.constraints("Plain")
    ops.numberer("RCM")
    ops.system("BandGeneral")
    ops.algorithm("Linear")
    ops.integrator("Newmark", 0.5, 0.25)
    ops.analysis("Transient")
    return nodes


def growth_rate(fmu: Path, walkers: int) -> float:
    """Of free sway at midspan. With no stability margin the footfalls force nothing."""
    nodes = make_beam()
    settings = {"walkers": walkers, "stability_margin": 0.0}
    with crowdsway.OpenSeesCrowd(fmu, nodes, lateral=(0, 1), parameters=settings) as crowd:
        midspan = [crowd.step(STEP)[ELEMENTS // 2] for _ in range(round(DURATION / STEP))]
    thirds = np.reshape(midspan, (3, -1)) ** 2
    _, early, late = thirds @ np.hanning(thirds.shape[1])
    return np.log(late / early) / (2 * DURATION / 3)


def main(out: Path) -> None:
    # The crowd's FMU needs the deck's length and nodes, but no model of the bridge.
    crowd_only = NORTH_SPAN.replace(
        bridge={"modes": []}, ports={"kind": "nodal", "count": ELEMENTS + 1}
    )
    fmu = crowdsway.build(crowd_only, out)["crowd.fmu"]
    sizes = (100, 150)
    critical = np.interp(0, [growth_rate(fmu, walkers) for walkers in sizes], sizes)
    print(f"Critical crowd in OpenSees: {critical:.1f}")
    print(
        "Critical crowd on the modal bridge: "
        f"{crowdsway.threshold(NORTH_SPAN, seeds=1).critical_walkers}"
    )


if __name__ == "__main__":
    main(Path(sys.argv[1]))
