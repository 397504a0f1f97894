"""What would make a failing bridge pass: the damping it needs, and tuned dampers that give it."""

import math
from dataclasses import replace

import numpy as np

from crowdsway import limits
from crowdsway.assessment import guides
from crowdsway.assessment.ensemble import Ensemble
from crowdsway.assessment.envelope import envelope
from crowdsway.assessment.modal import Modes, Oscillator
from crowdsway.assessment.models import RELATIVE, walker_models
from crowdsway.assessment.results import Need, Point, Remedy, TunedDamper
from crowdsway.assessment.tuning import DEVIATIONS, Tuning, lightest_damper
from crowdsway.case.schema import Case
from crowdsway.parallel import Progress, part_of
from crowdsway.theory.impedance import walker_damping_and_mass

ATTEMPTS, RAISE = 8, 1.2
CONFIRMING = "raised until the ensemble passed"


def needed_damping(modes: Modes) -> list[Need]:
    """For each mode, the least damping ratio that the deciding models and the guides ask for.

    The models are taken with frequency and modal mass two standard deviations on the bad side.
    """
    case, settings = modes.case, modes.case.assess
    walkers, values = guides.design_walkers(case), guides.guide_numbers(case)
    crowd = guides.crowding(case, settings.design_density)
    deciding = [m for m in walker_models(case) if m.decides]
    shifts = np.exp(DEVIATIONS * settings.frequency_scatter * np.linspace(-1, 1, 5))
    needs = []
    for index in range(modes.count):
        empty = modes.oscillator(index)
        hertz = empty.frequency * shifts
        mass = empty.mass * math.exp(-DEVIATIONS * settings.mass_scatter)
        asked = {"none": 0.0}
        for model in deciding:
            if model.case and index + 1 in model.modes:
                feeding = (
                    -walkers * empty.mean_square * walker_damping_and_mass(model.case, hertz)[0]
                )
                asked[model.name] = float(np.max(feeding / (4 * np.pi * hertz * mass)))
        states = empty, modes.oscillator(index, crowd.walkers * values["person_mass"][0])
        for name, rule in guides.RULES.items():
            asked[name] = max(_least_damping(rule.check, state, crowd, values) for state in states)
        reason = max(asked, key=lambda name: asked[name])
        needs.append(
            Need(mode=index + 1, present=empty.damping_ratio, needed=asked[reason], reason=reason)
        )
    return needs


def _least_damping(
    check: guides.GuideCheck, mode: Oscillator, crowd: guides.Crowding, values: guides.Values
) -> float:
    """The damping ratio from which a guide's check holds, by bisection; 0 if it always does."""
    low, high = 0.0, 10.0
    for _ in range(40):
        middle = (low + high) / 2
        if check(replace(mode, damping_ratio=middle), crowd, values).status == "fail":
            low = middle
        else:
            high = middle
    return high if low else 0.0


def find_remedy(modes: Modes, ensemble: Ensemble, progress: Progress) -> Remedy:
    """Size dampers for the needs, and raise the needs until guides and ensemble are content."""
    case, needs = modes.case, needed_damping(modes)
    walkers = guides.design_walkers(case)
    for attempt in range(ATTEMPTS):
        fitted = _fit_dampers(case, needs)
        if fitted is None:
            break
        remedied, tunings = fitted
        share = part_of(progress, 1 - 0.3**attempt, 1 - 0.3 ** (attempt + 1))
        confirmation, strokes = _confirm(remedied, ensemble, share) if tunings else ({}, [])
        if confirmation and not any(map(ensemble.objection, confirmation.values())):
            dampers = [
                TunedDamper(
                    mode=k + 1,
                    mass_ratio=t.mass / case.bridge.modes[k].modal_mass,
                    stroke=stroke,
                    **vars(t),
                )
                for (k, t), stroke in zip(tunings, strokes[len(case.bridge.dampers) :], strict=True)
            ]
            people = next(m.case for m in walker_models(remedied) if m.name == RELATIVE and m.case)
            return Remedy(
                needs=needs,
                dampers=dampers,
                confirmed=True,
                confirmation=confirmation,
                envelope=envelope(people, walkers),
                case=remedied.to_dict(),
            )
        needs = _raised(needs)
    return Remedy(
        needs=needed_damping(modes),
        dampers=[],
        confirmed=False,
        confirmation={},
        envelope=None,
        case=None,
    )


def _raised(needs: list[Need]) -> list[Need]:
    """Ask more of every mode that walkers feed, and at least more than the weakest has now."""
    weakest = max(needs, key=lambda need: need.needed / need.present)
    raised = []
    for need in needs:
        needed = RAISE * max(need.needed, need.present if need is weakest else 0.0)
        raised.append(
            need.model_copy(update={"needed": needed, "reason": CONFIRMING}) if needed else need
        )
    return raised


def _fit_dampers(case: Case, needs: list[Need]) -> tuple[Case, list[tuple[int, Tuning]]] | None:
    """One damper for each mode that is still short, the worst first; None if one cannot be had."""
    crowd_mass = guides.design_walkers(case) * guides.guide_numbers(case)["person_mass"][0]
    weak = math.exp(-DEVIATIONS * case.assess.damping_scatter)
    tunings = []
    for need in sorted(needs, key=lambda need: -need.needed / need.present):
        modes, index = Modes(case), need.mode - 1
        own = case.bridge.modes[index].damping_ratio
        present = min(modes.oscillator(index, mass).damping_ratio for mass in (0.0, crowd_mass))
        if present - own * (1 - weak) >= need.needed:
            continue
        tuning = lightest_damper(modes, index, need.needed, crowd_mass)
        if tuning is None or len(case.bridge.dampers) == limits.DAMPERS:
            return None
        damper = {key: value for key, value in vars(tuning).items() if key != "tolerance"}
        case = case.varied(bridge={"dampers": [*case.to_dict()["bridge"]["dampers"], damper]})
        tunings.append((index, tuning))
    return case, tunings


def _confirm(
    case: Case, ensemble: Ensemble, progress: Progress
) -> tuple[dict[str, Point], list[float]]:
    """The deciding models at the design crowd, and each damper's largest stroke.

    Both are empty if a guide or the eigenvalues object, which needs no runs to find out.
    """
    walkers = guides.design_walkers(case)
    if any(check.status == "fail" for check in guides.check_guides(Modes(case), design_only=True)):
        return {}, []
    models = [(m, ensemble.sample_limits(m)) for m in walker_models(case) if m.decides and m.case]
    stable = [ensemble.stable_up_to(known) for _, known in models]
    if any(most is not None and most < walkers for most in stable):
        return {}, []
    runs = [run for model, known in models for run in ensemble.runs(model, known, walkers)]
    ensemble.perform(runs, progress)
    strokes = [one["stroke"] for one in ensemble.findings(runs) if not one["unstable"]]
    points = {model.name: ensemble.point(model, known, walkers) for model, known in models}
    return points, [max(of_damper) for of_damper in zip(*strokes, strict=True)]
