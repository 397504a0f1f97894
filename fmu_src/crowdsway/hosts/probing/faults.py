"""What is wrong with a host that `host_lag` cannot put right, in an engineer's words."""

import math

from crowdsway.case.wiring import LAGS
from crowdsway.fmu.probe import Target
from crowdsway.hosts.probing.loop import Loop
from crowdsway.tables.units import FORCES, LENGTHS

FEWEST_STEPS = 30
LAG_SLACK = 0.1
_INCH, _POUND = LENGTHS["in"], FORCES["lbf"]
_SLIPS = {
    1 / _INCH: "length (inches and metres)",
    1 / LENGTHS["ft"]: "length (feet and metres)",
    100.0: "length (centimetres and metres)",
    _POUND: "force (pounds and newtons)",
    _POUND / _INCH: "length and force (inches and pounds, and SI)",
    1e6: "length and force (millimetres and kilonewtons, and SI)",
}


def damping_ratio(root: complex) -> float:
    """Of an eigenvalue."""
    return -root.real / abs(root)


def faults(loop: Loop, target: Target, step: float) -> list[str]:
    """Each with its remedy."""
    found, lag = [*_gain_faults(loop)], loop.delay / step
    if step > target.period / FEWEST_STEPS:
        found.append(
            f"The step of {step:.3g} s is too long: a period takes only {target.period / step:.0f} "
            f"steps. Take {target.period / 50:.2g} s or less."
        )
    if loop.noise / (abs(loop.root) * step) > LAG_SLACK:
        found.append(
            "The record is too noisy to give the lag within a tenth of a step. Export more digits, "
            "pick a node that sways more, take equal steps, and keep the model linear."
        )
    elif 0.5 < abs(loop.gain) < 2 and not LAGS[0] - LAG_SLACK < lag < LAGS[1] + LAG_SLACK:
        found.append(
            f"A lag of {lag:.2f} steps ({1000 * loop.delay:.3g} ms) is beyond what host_lag can "
            "cancel. Take any filter off the input, and send displacement if accelerations ring."
        )
    own, wanted = damping_ratio(loop.root), damping_ratio(target.pole)
    if abs(own - wanted) > 0.02 * wanted + 2e-5:
        cause = (
            "That is unsafe. If your model has the case's damping, the rest is numerical damping: "
            "set Newmark's gamma to 0.5 or shorten the step."
            if own > wanted
            else "Check your model's damping at this frequency."
        )
        found.append(f"The host damps the mode by {own:.3%}, and the case by {wanted:.3%}. {cause}")
    if abs((ratio := abs(loop.root / target.pole)) - 1) > 0.01:
        found.append(
            f"The host's frequency is {ratio - 1:+.1%} off the case's. Check that the model is the "
            "one that the case came from, with no mass added for the crowd, and shorten the step."
        )
    if (loop.neighbours_miss or 0.0) > 0.001 + (abs(loop.root) * step) ** 2 / 20:
        found.append(
            "A damper or a mode close to this one is not as the case has it: its frequency or "
            f"damping is off by about {loop.neighbours_miss:.1%}. Check your model's dampers."
        )
    return found


def _gain_faults(loop: Loop) -> list[str]:
    size, found = abs(loop.gain), []
    if size < max(3 * loop.noise, 1e-5):
        return [
            "The probe's force does not follow the deck. Check that the deck's motion reaches its "
            "input, and the units of length and force."
        ]
    if abs(loop.delay * loop.root) > 1:
        return [
            "The force comes a quarter of a period early or late. Check that you send the kind of "
            "motion that the FMU was built for with --input."
        ]
    if loop.gain < 0:
        found.append(
            "The sign is flipped. Apply the force in the direction in which the motion is read."
        )
    if abs(size - 1) <= 0.05:
        return found
    # Only a wrong force changes how far the shake moves the deck; but so does the table's unit.
    shaken_rightly = 0.02 < loop.response < 2
    thousand = "length (millimetres and metres)" + (
        "" if shaken_rightly else " or of force (kilonewtons and newtons)"
    )
    slips = _SLIPS | {1e3: thousand}
    slip = [
        name for factor, name in slips.items() if abs(abs(math.log(size)) - math.log(factor)) < 0.1
    ]
    cause = (
        f"the unit of {slip[0]} is wrong. Build with the host's --units"
        if slip
        else "check the model's modal mass, the nodes' order and directions, the kind of input, "
        "and the units"
    )
    return [*found, f"The loop's gain is {size:.3g} where it should be 1: {cause}."]
