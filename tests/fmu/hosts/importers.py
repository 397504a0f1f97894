"""importers.py HOST FOLDER STEP STEPS: print the final amplitude that another importer finds.

Each importer runs in a process of its own, since their libraries do not share one well.
"""

import sys
from pathlib import Path

import fmpy
import numpy as np


def references(fmu):
    return {v.name: v.valueReference for v in fmpy.read_model_description(fmu).modelVariables}


def fmpy_ssp(folder, step, steps):
    from fmpy.ssp.simulation import simulate_ssp

    result = simulate_ssp(str(folder / "system.ssp"), stop_time=steps * step, step_size=step)
    return result["bridge.displacement"][-steps // 10 :]


def ecos(folder, step, steps, ssp=False):
    from ecospy import EcosSimulation, EcosSimulationStructure

    structure = EcosSimulationStructure()
    for name in ("crowd", "bridge"):
        structure.add_model(name, str(folder / f"{name}.fmu"))
    structure.make_real_connection("crowd::force", "bridge::force")
    structure.make_real_connection("bridge::acceleration", "crowd::acceleration")
    package = next(folder.glob("*-ssp1.ssp"), folder / "system.ssp")
    source = {"ssp_path": str(package)} if ssp else {"structure": structure}
    with EcosSimulation(step_size=step, **source) as simulation:
        simulation.init()
        simulation.step(steps - steps // 10)
        return [
            simulation.step() and simulation.get_real("bridge::displacement")
            for _ in range(steps // 10)
        ]


def libcosim(folder, step, steps, ssp=False):
    from libcosimpy.CosimExecution import CosimExecution
    from libcosimpy.CosimObserver import CosimObserver
    from libcosimpy.CosimSlave import CosimLocalSlave

    at_crowd, at_bridge = (references(folder / f"{name}.fmu") for name in ("crowd", "bridge"))
    if ssp:
        unpacked = fmpy.extract(folder / "system.ssp", folder / "unpacked-ssp")
        execution = CosimExecution.from_ssp_file(str(unpacked), round(step * 1e9))
        bridge = execution.slave_index_from_instance_name("bridge")
    else:
        execution = CosimExecution.from_step_size(round(step * 1e9))
        slaves = [
            CosimLocalSlave(str(folder / f"{name}.fmu"), name) for name in ("crowd", "bridge")
        ]
        crowd, bridge = map(execution.add_local_slave, slaves)
        execution.connect_real_variables(crowd, at_crowd["force"], bridge, at_bridge["force"])
        execution.connect_real_variables(
            bridge, at_bridge["acceleration"], crowd, at_crowd["acceleration"]
        )
    observer = CosimObserver.create_last_value()
    execution.add_observer(observer)
    execution.step(steps - steps // 10)
    watched = [at_bridge["displacement"]]
    return [
        execution.step() and observer.last_real_values(bridge, watched)[0]
        for _ in range(steps // 10)
    ]


HOSTS = {
    "fmpy ssp": fmpy_ssp,
    "ecos": ecos,
    "ecos ssp": lambda *run: ecos(*run, ssp=True),
    "libcosim": libcosim,
    "libcosim ssp": lambda *run: libcosim(*run, ssp=True),
}

if __name__ == "__main__":
    tail = HOSTS[sys.argv[1]](Path(sys.argv[2]), float(sys.argv[3]), int(sys.argv[4]))
    print("amplitude", np.ptp(tail) / 2)
