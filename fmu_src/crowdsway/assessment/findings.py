"""From a screening to its findings: the models side by side, one occupancy, and the verdict."""

import math
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from crowdsway.assessment.modal import GuideModes
from crowdsway.case.schema import Case
from crowdsway.case.slips import find_slips
from crowdsway.checks.crowds import area_of, highest_density, limit_at, people
from crowdsway.checks.guide_checks import describe_guides
from crowdsway.checks.probability import CONFIDENCE
from crowdsway.checks.walker_limits import JUST_BELOW, ModelLimits
from crowdsway.checks.walker_models import HIGHEST_DECIDED, PACED
from crowdsway.choices import Direction
from crowdsway.errors import NotApplicableError
from crowdsway.parallel import in_parallel
from crowdsway.results.findings import Findings
from crowdsway.results.records import Limit, ModelResult, ModeSummary, ResponsePoint
from crowdsway.theory.linear import AS_GIVEN
from crowdsway.verdict.assessment import Screening
from crowdsway.verdict.guards import advise, doubts, objections
from crowdsway.version import __version__

CURVE_POINTS = 12


def linear_models(
    screening: Screening, cores: int | None = None
) -> list[tuple[ModelResult, ModelLimits | None]]:
    """Each model that can decide, then each again on any modes too high for that.

    A model with no mode low enough keeps its place and its name, and only informs. Each result
    comes with its limits, unless the model does not apply or cannot tell.
    """
    own, higher = [], []
    for name, deciding in screening.deciding.items():
        if name.endswith(PACED) and not deciding.stages:
            continue
        advising = screening.advising(name)
        own.append(
            (name, bool(deciding.stages), deciding if deciding.stages else advising or deciding)
        )
        if deciding.stages and advising:
            higher.append((f"{name}, above {HIGHEST_DECIDED:g} Hz", False, advising))
    return list(in_parallel(lambda job: _model_result(*job), own + higher, workers=cores))


def with_limit(model: ModelResult, limit: Limit | None) -> ModelResult:
    """The result with its limit, in all the forms that it takes."""
    walkers, cause = (limit.walkers, limit.cause) if limit else (None, None)
    return model.model_copy(
        update={"limit": limit, "occupancy_limit": walkers, "limited_by": cause}
    )


def deciding_limits(screening: Screening, models: Sequence[ModelResult]) -> list[Limit]:
    """Those of the deciding models and the governing guides, the lowest first."""
    governing = {guide.name for guide in screening.guides.governing}
    limits = [model.limit for model in models if model.decides and model.limit]
    limits += [limit for limit in screening.guide_limits if limit.source in governing]
    return sorted(limits, key=lambda limit: limit.density)


def conclude(given: Case, screening: Screening, models: list[ModelResult]) -> Findings:
    """The findings for the user's case, from the screening of its prepared form."""
    case, checks = screening.case, screening.guides.rows()
    limits = deciding_limits(screening, models)
    failures, in_doubt = objections(given, limits), list(doubts(given, screening, limits, models))
    informing = [limit for limit in screening.guide_limits if limit not in limits]
    criticals = [m.critical_walkers for m in models if m.decides and m.critical_walkers]
    return Findings(
        **common_findings(given, case, limits, failures, in_doubt),
        advice=advise(given, informing, models, checks),
        critical_walkers=min(criticals, default=None),
        modes=[_mode(screening, k, limits, models) for k in range(len(case.bridge.modes))],
        models=sorted(models, key=lambda model: model.name.endswith(PACED)),
        guides=describe_guides(case),
        checks=checks,
    )


def common_findings(
    given: Case, case: Case, limits: Sequence[Limit], failures: list[str], in_doubt: list[str]
) -> dict[str, Any]:
    """The fields of `Findings` that both directions fill in alike, from sorted `limits`."""
    lowest = limits[0] if limits else None
    return {
        "version": __version__,
        "name": given.name,
        "verdict": "fail" if failures else "cannot tell" if in_doubt else "pass",
        "passed": not (failures or in_doubt),
        "reasons": failures + in_doubt,
        "design_walkers": people(case, case.assess.design_density),
        "probability": case.assess.probability,
        "confidence": CONFIDENCE,
        "occupancy_density": lowest.density if lowest else None,
        "occupancy_limit": lowest.walkers if lowest else None,
        "governing": lowest,
        "governing_model": lowest.source if lowest else None,
        "searched_up_to": people(case, highest_density(case)),
        "guide_values": {
            name: asdict(entry) | {"values": list(entry.values)}
            for name, entry in case.assess.guide_values.items()
        },
        "warnings": [slip.message for slip in find_slips(given)],
        "case": given.to_dict(),
    }


def mode_summary(
    modes: GuideModes,
    index: int,
    limit: Limit | None,
    direction: Direction,
    models_decide: bool = False,
) -> ModeSummary:
    """One mode in one direction."""
    mode = modes.case.bridge.modes[index]
    return ModeSummary(
        mode=index + 1,
        name=mode.name,
        frequency=mode.hertz,
        modal_mass=mode.modal_mass,
        damping_ratio=mode.damping_ratio,
        with_dampers=float(modes.ratios[index]),
        walker_models_decide=models_decide,
        limit=limit,
        direction=direction,
    )


def _model_result(
    name: str, decides: bool, limits: ModelLimits
) -> tuple[ModelResult, ModelLimits | None]:
    blank = ModelResult(
        name=name, decides=decides, applicable=bool(limits.stages), basis=limits.model.basis
    )
    if not limits.stages:
        return blank, None
    area = area_of(limits.case)
    try:
        onset, limit, curve = limits.as_given, limits.limit, _response_curve(limits)
    except NotApplicableError as error:
        return blank.model_copy(update={"cannot_tell": str(error)}), None
    sizes = [max(round(density * area, 6), 1e-6) for density, _ in limits.onsets]
    middle = np.quantile(sizes, [0.05, 0.95], method="nearest").tolist()
    found = ModelResult(
        name=name,
        decides=decides,
        applicable=True,
        basis=limits.model.basis,
        critical_walkers=onset.walkers if onset else None,
        mode=onset.mode if onset else None,
        sample_limits=list(map(_finite, sizes)),
        critical_range=(_finite(middle[0]), _finite(middle[1])),
        response=curve,
    )
    return with_limit(found, limit), limits


def _finite(size: float) -> float | None:
    return size if size < math.inf else None


def _response_curve(limits: ModelLimits) -> list[ResponsePoint]:
    """The closed form on the bridge as given, up to just short of its onset."""
    case, onset = limits.case, limits.as_given
    if case.crowd.model != "foot-placement":
        return []
    end = min(limits.top, 0.97 * onset.walkers / area_of(case) if onset else math.inf)
    densities = np.union1d(np.linspace(0, end, CURVE_POINTS + 1)[1:], case.assess.design_density)
    curve = []
    for density in densities[(densities <= end) & (densities >= limits.stages[0].start)].tolist():
        if response := limits.response(AS_GIVEN, density, limits.moving):
            rms, peak = limits.acceleration(response, density)
            walkers = density * area_of(case)
            curve.append(ResponsePoint(density=density, walkers=walkers, rms=rms, peak=peak))
    return curve


def _mode(
    screening: Screening, index: int, limits: list[Limit], models: list[ModelResult]
) -> ModeSummary:
    """A model's limit belongs to the mode that goes first; the others get theirs on their own."""
    case, place = screening.case, screening.guides.modes.each[index]
    lowest = next((limit for limit in limits if limit.mode == index + 1), None)
    deciding = [m for m in models if m.decides and index in screening.deciding[m.name].covered]
    for model in deciding:
        below = lowest.density if lowest else screening.top
        if model.limit and model.limit.density < below:
            alone = JUST_BELOW * screening.mode_limit(model.name, index, below)
            if alone < below:
                density, stretch = max(alone, model.limit.density), place.places.core_stretch
                lowest = limit_at(case, density, model.name, "instability", index + 1, stretch)
    return mode_summary(screening.guides.modes, index, lowest, "lateral", bool(deciding))
