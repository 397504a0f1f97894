"""The rule that turns findings into a verdict."""

from typing import Literal

from crowdsway.assessment.guides import design_walkers, guide_numbers
from crowdsway.assessment.results import Check, ModelResult
from crowdsway.case.schema import Case

IMPLAUSIBLE_DAMPING = 0.3


def judge(
    case: Case, models: list[ModelResult], checks: list[Check]
) -> tuple[Literal["pass", "fail", "cannot tell"], list[str]]:
    """Fail if a deciding model or a guide objects to the design crowd; say why.

    Where nothing objects but the evidence or the input is in doubt, the answer is not a pass.
    """
    design, reasons = design_walkers(case), []
    for model in models:
        if model.decides and model.occupancy_limit is not None and model.occupancy_limit < design:
            reasons.append(
                f"{model.name}: {model.limited_by} limits the crowd to {model.occupancy_limit}."
            )
    failed = dict.fromkeys(
        check.guide for check in checks if check.design and check.status == "fail"
    )
    if failed:
        reasons.append(f"Guide checks not met for the design crowd: {', '.join(failed)}.")
    objected = bool(reasons)
    lowest = guide_numbers(case)["arup_range"][0]
    for number, mode in enumerate(case.bridge.modes, 1):
        if mode.hertz < lowest:
            reasons.append(
                f"Mode {number}, at {mode.hertz:.3g} Hz, is below {lowest:g} Hz, where no model "
                "has been checked against a crowd."
            )
        if mode.damping_ratio > IMPLAUSIBLE_DAMPING:
            reasons.append(
                f"Mode {number} has {mode.damping_ratio:.0%} damping, which no footbridge has. "
                "Was a percentage typed as a ratio?"
            )
    return "fail" if objected else "cannot tell" if reasons else "pass", reasons
