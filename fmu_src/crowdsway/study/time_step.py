"""The step of a study's runs: as long as the accuracy of a verdict allows."""

from collections.abc import Sequence

from crowdsway.case.schema import Case
from crowdsway.checks.crowds import rounded_down
from crowdsway.cosim.compiled_pair import CompiledCoupling
from crowdsway.cosim.scheme import at_step, longest_step

NOISE = 0.01
"""Of the mean square. It is far below the samples' scatter, and a close run is taken again."""
COARSER = 2
"""The coupling may be as inaccurate as at this many times the case's step: by default, 1.5 %."""
WORTH_PREDICTING = 1.2


def study_step(case: Case, walkers: int, felt: Sequence[int] = ()) -> float:
    """In s, for these walkers acting on the modes indexed in `felt`, by default all."""
    if case.run.input_timing == "predicted":
        return case.run.step
    coarser = case.model_copy(
        update={"run": case.run.model_copy(update={"step": COARSER * case.run.step})}
    )
    longest = rounded_down(longest_step(coarser, walkers, NOISE, felt), figures=2)
    return longest if longest > WORTH_PREDICTING * case.run.step else case.run.step


def coupled_at(case: Case, step: float, felt: Sequence[int] | None = None) -> CompiledCoupling:
    """The case ready to run at its own step, or at a longer one with predicted inputs."""
    return CompiledCoupling(at_step(case, step) if step > case.run.step else case, felt=felt)
