"""A two-span deck in Kratos Multiphysics: prove the coupling with the probe, then add the crowd.

    python examples/kratos_deck.py OUT

Needs the `kratos` extra.
"""

import json
import sys
from pathlib import Path

import KratosMultiphysics as kratos
import KratosMultiphysics.StructuralMechanicsApplication as structural
import numpy as np
from KratosMultiphysics.StructuralMechanicsApplication.structural_mechanics_analysis import (
    StructuralMechanicsAnalysis,
)

import crowdsway

SPAN, ELEMENTS, PER_METRE, HERTZ, DAMPING, STEP = 60.0, 24, 2500.0, 1.0, 0.007, 0.02
NODES = range(1, ELEMENTS + 2)
CASE = crowdsway.load_case("millennium-north").replace(
    bridge={
        "length": 2 * SPAN,
        "modes": [
            {
                "frequency": HERTZ,
                "modal_mass": PER_METRE * SPAN,
                "damping_ratio": DAMPING,
                "shape": {"half_waves": 2},
            }
        ],
    },
    crowd={"gait_frequency": 0.9},
    ports={"kind": "nodal", "count": len(NODES)},
    run={"step": STEP},
)
SOLVER = {
    "solver_type": "dynamic",
    "analysis_type": "non_linear",
    "model_part_name": "Deck",
    "domain_size": 3,
    "rotation_dofs": True,
    "model_import_settings": {"input_type": "use_input_model_part"},
    "time_stepping": {"time_step": STEP},
    "rayleigh_beta": DAMPING / (np.pi * HERTZ),
}


def make_deck() -> StructuralMechanicsAnalysis:
    """Beams along x on three supports, free to sway along y, under Kratos's default integrator."""
    problem = {"parallel_type": "OpenMP", "echo_level": 0, "start_time": 0.0, "end_time": 1e9}
    settings = kratos.Parameters(json.dumps({"problem_data": problem, "solver_settings": SOLVER}))
    model = kratos.Model()
    analysis = StructuralMechanicsAnalysis(model, settings)
    part, section = model["Deck"], model["Deck"].CreateNewProperties(1)
    inertia = PER_METRE * (2 * HERTZ * SPAN**2 / np.pi) ** 2 / 2.1e11
    for variable, value in (
        (kratos.YOUNG_MODULUS, 2.1e11),
        (kratos.POISSON_RATIO, 0.3),
        (kratos.DENSITY, PER_METRE),
        (kratos.COMPUTE_LUMPED_MASS_MATRIX, False),
        (kratos.CONSTITUTIVE_LAW, structural.BeamConstitutiveLaw()),
        (structural.CROSS_AREA, 1.0),
        *(
            (name, inertia)
            for name in (structural.I22, structural.I33, structural.TORSIONAL_INERTIA)
        ),
    ):
        section.SetValue(variable, value)
    for node in NODES:
        part.CreateNewNode(node, 2 * SPAN * (node - 1) / ELEMENTS, 0.0, 0.0)
    for node in NODES[:-1]:
        part.CreateNewElement("CrLinearBeamElement3D2N", node, [node, node + 1], section)
    analysis.Initialize()
    for node in part.Nodes:
        held = [kratos.DISPLACEMENT_X, kratos.DISPLACEMENT_Z, kratos.ROTATION_X, kratos.ROTATION_Y]
        for variable in held + [kratos.DISPLACEMENT_Y] * (node.X % SPAN == 0):
            node.Fix(variable)
    return analysis


def midspan_sway(fmu: Path, duration: float, speed: float = 0.0, **parameters: float) -> np.ndarray:
    """After each step, from a start at this speed in m/s."""
    with crowdsway.KratosCrowd(fmu, make_deck(), NODES, (0, 1, 0), parameters) as crowd:
        for node in crowd.nodes:
            node.SetSolutionStepValue(kratos.VELOCITY_Y, speed * np.sin(np.pi * node.X / SPAN))
        return np.array([crowd.step()[ELEMENTS // 4] for _ in range(round(duration / STEP))])


def growth_rate(sway: np.ndarray) -> float:
    thirds = sway.reshape(3, -1) ** 2
    _, early, late = thirds @ np.hanning(thirds.shape[1])
    return np.log(late / early) / (2 * STEP * thirds.shape[1])


def main(out: Path) -> None:
    kratos.Logger.GetDefaultOutput().SetSeverity(kratos.Logger.Severity.WARNING)
    kratos.ParallelUtilities.SetNumThreads(1)
    files = crowdsway.build(CASE, out, probe=True)
    sway = midspan_sway(files["probe.fmu"], 61 / HERTZ)
    host = crowdsway.check_host(CASE, (STEP * np.arange(1, sway.size + 1), sway))
    print(
        *(f"{name:28}{own:18}{wanted}" for name, own, wanted in host.rows()), *host.advice, sep="\n"
    )
    limit = crowdsway.stability(
        CASE.with_mode(1, damping_ratio=host.damping_ratio)
    ).critical_walkers
    # With no stability margin the footfalls force nothing, and free sway shows its growth rate.
    settings = {"stability_margin": 0.0, "host_lag": host.host_lag}
    sizes = [round(share * limit) for share in (0.85, 1.15)]
    rates = [
        growth_rate(midspan_sway(files["crowd.fmu"], 36, 0.01, walkers=size, **settings))
        for size in sizes
    ]
    print(f"Critical crowd in Kratos: {np.interp(0, rates, sizes):.1f}")
    print(f"Critical crowd by stability: {limit:.1f}")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
