"""A check's formula with its numbers put in, so that a checker can repeat it by hand."""

import math
from collections.abc import Iterator

from crowdsway.case import surface
from crowdsway.case.assessment import OVERRIDDEN
from crowdsway.case.schema import Case
from crowdsway.checks.walker_models import DAMPER, deciding_models
from crowdsway.guides import GROUP_CHECKS, aashto
from crowdsway.guides.guide import Criteria
from crowdsway.report import wording
from crowdsway.report.outline import Span, Text, Working, bold
from crowdsway.report.rounding import against, capacity, number
from crowdsway.results.findings import Findings
from crowdsway.results.records import Check, Situation

_STATUSES = "second-hand", "unconfirmed", OVERRIDDEN
_OUTCOMES = {"pass": "met", "fail": "not met", "assess": "calls for an evaluation"}


def working(found: Findings, case: Case, situation: Situation, row: Check) -> Working:
    """One row of a situation. Where no hand can repeat it, the bare mode's figure follows."""
    criteria, lines = case.assess.criteria, list[Text]()
    bare = next((one for one in situation.bare if one.title == row.title), None)
    if "S_eff" in row.inputs:
        lines += _group(row, bare, criteria)
    elif "R" in row.inputs:
        lines += _acceleration(case, row, bare, criteria)
    else:
        lines += _rule(case, row, criteria)
    statuses = next(guide.sourcing for guide in found.guides if guide.title == row.title)
    sourcing = " or ".join(one for one in _STATUSES if one in statuses)
    role = "" if row.governs else ", which only informs"
    title = f"{row.title}{role}, in {wording.mode(found, row.mode)}. The values are {sourcing}."
    return Working((bold(f"{situation.name}: "), title), lines)


def onset_working(found: Findings, case: Case) -> Working | None:
    """Arup's formula on the mode that the equivalent damper sets swaying first."""
    model = next((one for one in found.models if one.name == DAMPER), None)
    if not (model and model.decides and model.mode and model.critical_walkers):
        return None
    index, bridge, area = model.mode - 1, case.bridge, case.area or 1.0
    mode, peak = bridge.modes[index], surface.peaks(bridge, "lateral")[index]
    square = surface.mean_products(bridge, "lateral", case.stretch)[index, index] / peak**2
    mass, k = (
        mode.modal_mass / peak**2,
        -deciding_models(case)[0].case.crowd.properties["damping"].centre,
    )
    alone = 4 * math.pi * mode.damping_ratio * mode.hertz * mass / (k * square)
    lines = [
        f"N = 4π ζ f M / (k · mean φ²) = 4π × {_g(mode.damping_ratio)} × {_g(mode.hertz)} × "
        f"{number(mass, 4)} / ({k:g} × {_g(square, 3)}) = {number(alone)} people on "
        f"{number(area)} m², for this mode alone and without devices.",
        f"All modes and devices together give {number(model.critical_walkers)}."
        + (
            f" On the drawn bridges and the worst spans, the limit is {model.stable.walkers:,} "
            f"people, or {capacity(model.stable.density, case.assess.design_density)} per m²."
            if model.stable
            else ""
        ),
    ]
    name = wording.mode(found, model.mode)
    return Working((bold("Runaway sway: "), f"the equivalent damper, in {name}."), lines)


def _acceleration(case: Case, row: Check, bare: Check | None, criteria: Criteria) -> Iterator[Text]:
    yield _crowd(case, row, alone=not bare)
    force, lines = _force(row, criteria)
    yield from lines
    if not bare:
        yield _judged(_on_one_mode(row, force), row)
        return
    response = 1000 * row.inputs["R"]
    yield _judged(
        f"a = F R = {_g(force)} N × {_g(response)} mm/s² per N, with R from all modes and devices",
        row,
    )
    if bare.result is None:
        yield f"This mode alone, without devices: no load at its {bare.frequency:.3f} Hz."
        return
    force, lines = _force(bare, criteria)
    yield f"This mode alone, without devices. {_crowd(case, bare, alone=True)} {' '.join(lines)}"
    yield f"{_on_one_mode(bare, force)} = {number(bare.result)} m/s²."


def _crowd(case: Case, row: Check, alone: bool = False) -> str:
    """Of a mode that answers `alone`, it also shows what the crowd's mass does."""
    density, (first, last) = row.density or 0.0, row.stretch or (0.0, 0.0)
    where = (
        "" if (first, last) == (0, case.bridge.span) else f" between {first:.1f} and {last:.1f} m"
    )
    mass, hertz, ratio = number(row.modal_mass, 4), f"{row.frequency:.3f}", _g(row.damping_ratio)
    if alone and row.with_crowd_mass:
        own, person = case.bridge.modes[row.mode - 1].hertz, case.assess.criteria["person_mass"]
        empty = row.modal_mass * (row.frequency / own) ** 2
        square = _g((row.modal_mass - empty) / (person * row.walkers), 3)
        hertz = f"{own:.3f} × √({number(empty, 4)} / {mass}) = {hertz}"
        mass = f"{number(empty, 4)} + {person:g} n · mean φ² of {square} = {mass}"
    return (
        f"n = {density:g} per m² × {_g(row.walkers / density)} m²{where} = {_g(row.walkers)} "
        f"people. {'With' if row.with_crowd_mass else 'Without'} their mass: M = {mass} kg, f = "
        f"{hertz} Hz, ζ = {ratio}."
    )


def _force(row: Check, criteria: Criteria) -> tuple[float, list[str]]:
    """The crowd's whole force in N, and how it is found."""
    given = {name: _g(value, 3) for name, value in row.inputs.items()}
    if "λ" in row.inputs:
        base, factor = criteria["uk_walking_force"], criteria["uk_crowd_gamma"]
        k, gamma, count, size = (row.inputs[name] for name in ("k(f)", "γ", "N", "λ"))
        force = 1.8 * base * k * math.sqrt(gamma * count / size)
        return force, [
            f"γ = {factor:g} · 2π ζ = {given['γ']}. F = 1.8 F₀ k(f) √(γ N / λ) = 1.8 × {base:g} × "
            f"{given['k(f)']} × √({given['γ']} × {_g(count)} / {given['λ']}) = {_g(force)} N."
        ]
    sparse, dense = criteria.values["hivoss_equivalent"]
    force, people = math.prod(row.inputs[name] for name in ("P", "ψ", "n′")), _g(row.walkers)
    in_step = (
        f"{sparse:g} √(ζ n) = {sparse:g} × √({_g(row.damping_ratio)} × {people})"
        if (row.density or 0.0) < 1
        else f"{dense:g} √n = {dense:g} × √{people}"
    )
    lent = ", by the larger of HiVoSS's and Sétra's loads" * ("F" in row.inputs)
    return force, [
        f"n′ = {in_step} = {given['n′']} in step. F = P ψ n′ = {given['P']} × {given['ψ']} × "
        f"{given['n′']} = {_g(force)} N{lent}."
    ]


def _on_one_mode(row: Check, force: float) -> str:
    across = row.inputs.get("peak across")
    symbol, factor = (f" · φ {row.direction}", f" × {_g(across, 3)}") if across else ("", "")
    return (
        f"a = F · mean |φ|{symbol} / (2 ζ M) = {_g(force)} × "
        f"{_g(row.inputs['mean |φ|'], 3)}{factor} / (2 × {_g(row.damping_ratio)} × "
        f"{number(row.modal_mass, 4)})"
    )


def _group(row: Check, bare: Check | None, criteria: Criteria) -> Iterator[Text]:
    gait = next(one.gait for one in GROUP_CHECKS if one.name == row.guide)

    def force(one: Check) -> str:
        k, gamma, size = (_g(one.inputs[name], 3) for name in ("k(f)", "γ", "F"))
        return (
            f"F = F₀ k(f) √(1 + γ (N − 1)) = {criteria[f'uk_{gait}_force']:g} × {k} × "
            f"√(1 + {gamma} × {one.walkers - 1:g}) = {size} N at {one.frequency:.3f} Hz"
        )

    length = _g(row.inputs["S_eff"], 3)
    yield f"{force(row)}, with γ for ζ = {_g(row.damping_ratio)} and a span of {length} m."
    yield _judged(f"Crossing at v = {criteria[f'uk_{gait}_speed']:g} m/s in a time history, a", row)
    if bare:
        span, beta, omega, time, built, size = (_g(bare.inputs[name], 3) for name in "SβΩtρF")
        other = f"{force(bare)}. " * (size != _g(row.inputs["F"], 3))
        yield (
            f"This mode alone, without devices, as a half sine of S = {span} m: {other}β = 2π f ζ "
            f"= {beta} and Ω = π v / S = {omega} per s. At t = {time} s the build-up peaks, with "
            f"ρ = β (β sin Ωt − Ω cos Ωt + Ω exp(−βt)) / (β² + Ω²) = {built}."
        )
        yield (
            f"a = ρ F / (2 ζ M) = {built} × {size} / (2 × {_g(bare.damping_ratio)} × "
            f"{number(bare.modal_mass, 4)}) = {number(bare.result)} m/s²."
        )


def _rule(case: Case, row: Check, criteria: Criteria) -> Iterator[Text]:
    """The checks whose result must exceed their limit."""
    given, ratio = row.inputs, _g(row.damping_ratio)
    if "k" in given:
        yield _crowd(case, row)
        start = (
            f"N = 4π ζ f M / (k · mean φ²) = 4π × {ratio} × {row.frequency:.3f} × "
            f"{number(row.modal_mass, 4)} / ({given['k']:g} × {_g(given['mean φ²'], 3)})"
        )
        yield _exceeding(start, row, 0, "people")
    elif "m_bridge" in given:
        yield _crowd(case, row)
        start = (
            f"D = m_bridge ζ / m_crowd = {_g(given['m_bridge'])} × {ratio} / {_g(given['m_crowd'])}"
        )
        yield _exceeding(start, row, 2, "on the boundary at that frequency")
    elif "W, kip" in given:
        (least, decay), kips = criteria.values["aashto_vertical_weight"], given["W, kip"]
        yield (
            f"W = {number(kips * aashto.KIP, 4)} kg on the liveliest span = {_g(kips)} kip. The "
            f"least frequency is ln({least:g} / W) / {decay:g} = "
            f"{math.log(least / kips) / decay:.2f} Hz, held within 0 and "
            f"{criteria['aashto_vertical_frequency']:g} Hz."
        )
        yield _exceeding("f", row, 2, "Hz")
    else:
        yield _exceeding("f", row, 2, "Hz")


def _judged(start: str, row: Check) -> Text:
    result, limit = row.result or 0.0, row.limit or 0.0
    shown, sign, most = against(result, limit, 3 if result < 1 else 2)
    return f"{start} = {shown} m/s² {sign} {float(most):g}: ", _outcome(row)


def _exceeding(start: str, row: Check, decimals: int, unit: str) -> Text:
    least, sign, shown = against(row.limit or 0.0, row.result or 0.0, decimals)
    return f"{start} = {shown} {'<' if sign == '>' else '≥'} {least} {unit}: ", _outcome(row)


def _outcome(row: Check) -> Span:
    return bold(_OUTCOMES[row.status], wording.TONES[row.status])


def _g(value: float, digits: int = 4) -> str:
    """To some significant figures, with no exponent and no zeros at the end."""
    places = max(0, digits - 1 - math.floor(math.log10(abs(value)))) if value else 0
    text = f"{value:,.{places}f}"
    return text.rstrip("0").rstrip(".") if places else text
