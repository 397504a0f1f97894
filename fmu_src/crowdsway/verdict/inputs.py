"""What a case needs to be checked or assessed, and the form in which that is done."""

import math

from crowdsway import limits
from crowdsway.case.deck import normalised
from crowdsway.case.ports import Ports
from crowdsway.case.schema import Case
from crowdsway.case.slips import STEPS_A_PERIOD
from crowdsway.checks.crowds import area_of, highest_density
from crowdsway.checks.probability import fewest_samples
from crowdsway.errors import InputError, NotApplicableError
from crowdsway.theory.linear import LinearSystem, natural_roots

FEWEST_PERIODS = 50
HIGHEST_EXCITED = 3.5
"""Hz. The step is refined, if need be, for the modes up to the gait's third harmonic."""


def prepared(case: Case) -> Case:
    """The case from rest, on modal ports, with a steady crowd and lateral shapes that peak at 1."""
    case.needs_modes()
    settings, swaying = case.assess, [mode.hertz for mode in case.bridge.modes if mode.shape]
    needed, shortest = (
        fewest_samples(settings.probability),
        FEWEST_PERIODS / min(swaying, default=math.inf),
    )
    for wrong, message in (
        (case.bridge.loaded, "bridge.loaded: an assessment needs a real, empty bridge in SI units"),
        (not case.bridge.length, "bridge.length: the value is missing; an assessment needs it"),
        (not case.bridge.width, "bridge.width: the value is missing; an assessment needs it"),
        (
            swaying and settings.samples < needed,
            f"assess.samples: a probability of {settings.probability:g} needs at least {needed}",
        ),
        (
            case.run.duration < shortest,
            f"run.duration: sway needs time to build up; use {math.ceil(shortest)} s or more",
        ),
        (
            highest_density(case) * area_of(case) > limits.WALKERS,
            f"assess.design_density: past the limit of {limits.WALKERS} walkers",
        ),
    ):
        if wrong:
            raise InputError(f"{case.source}: {message}")
    try:
        natural_roots(LinearSystem(case).structure())
    except NotApplicableError as error:
        raise InputError(f"{case.source}: bridge: {error}") from None
    reached = [hertz for hertz in swaying if hertz < HIGHEST_EXCITED]
    step = min(case.run.step, 1 / (STEPS_A_PERIOD * max([1.0, *reached])))
    # The user's text plays no part in a run, so it stays out of what travels to a cluster.
    scaled = normalised(case.with_gait("equivalent-damper")).bridge
    scaled = scaled.model_copy(update={"initial_displacement": 0.0})
    return case.model_copy(update={"bridge": scaled, "ports": Ports.model_validate({})}).varied(
        name="study",
        description="",
        run={"step": step},
        reference=None,
        report=None,
        crowd={"schedule": None} | ({} if case.crowd.density else {"walkers": 0}),
    )
