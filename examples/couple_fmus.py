"""Both FMUs coupled with nothing but fmpy: a quiet crowd, then one that makes the deck wobble.

python build_fmu.py paper-fig3 --out fmus
python examples/couple_fmus.py fmus
"""

import sys
from pathlib import Path

import fmpy

FMUS, STEP, STEPS = Path(sys.argv[1]).resolve(), 0.05, 40_000


def start(name: str, walkers: int):
    folder = fmpy.extract(FMUS / f"{name}.fmu", FMUS / f"{name}-{walkers}")
    description = fmpy.read_model_description(folder)
    at = {v.name: [v.valueReference] for v in description.modelVariables}
    fmu = fmpy.instantiate_fmu(folder, description)
    fmu.setInteger(at["walkers"], [walkers])
    fmu.setupExperiment()
    fmu.enterInitializationMode()
    fmu.exitInitializationMode()
    return fmu, at


for walkers in (150, 185):
    (crowd, at_crowd), (bridge, at_bridge) = start("crowd", walkers), start("bridge", walkers)
    sway = []
    for k in range(STEPS):
        bridge.setReal(at_bridge["force"], crowd.getReal(at_crowd["force"]))
        crowd.setReal(at_crowd["acceleration"], bridge.getReal(at_bridge["acceleration"]))
        crowd.doStep(k * STEP, STEP)
        bridge.doStep(k * STEP, STEP)
        sway += bridge.getReal(at_bridge["displacement"])
    print(f"{walkers} walkers: the deck sways by {max(sway[-1000:]):.3f}")
