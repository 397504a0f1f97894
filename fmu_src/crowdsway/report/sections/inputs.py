"""What went into the calculation, and what it does not cover."""

from collections.abc import Iterator

from crowdsway.case import materials
from crowdsway.case.bridge import Damper, Dashpot, Mode
from crowdsway.case.fields import Spread
from crowdsway.case.schema import Case
from crowdsway.case.shapes import Shape, Width
from crowdsway.checks.walker_models import deciding_models
from crowdsway.choices import COMFORT_LEVELS
from crowdsway.guides import aashto, uk_annex, uk_vertical
from crowdsway.guides.bases import BASES
from crowdsway.report import wording
from crowdsway.report.outline import Blocks, Bullets, Heading, Paragraph, Picture, Table, bold
from crowdsway.report.pictures import Pictures
from crowdsway.report.rounding import number, percent
from crowdsway.report.sections.summary import leading
from crowdsway.results.findings import Results
from crowdsway.results.records import Situation

_WALKER = {"mass": "kg", "gait_frequency": "Hz", "leg_length": "m", "stability_margin": "m"}


def inputs(r: Results, case: Case, pictures: Pictures) -> Blocks:
    """The deck, its modes and devices, and how the situations stand to the guide."""
    bridge = case.bridge
    yield Heading("1. Inputs", new_page=True)
    yield Bullets(r.warnings[len(leading(r.warnings)) :])
    widths = bridge.width.values if isinstance(bridge.width, Width) else [bridge.widest]
    width = " to ".join(dict.fromkeys(f"{pick(widths):.4g}" for pick in (min, max)))
    yield Paragraph(
        f"The walkway is {bridge.span:.5g} m long and {width} m wide. People stand between "
        f"{case.stretch[0]:.5g} and {case.stretch[1]:.5g} m, on {number(case.area, 4)} m², and "
        f"weigh {case.assess.criteria['person_mass']:g} kg each in the guides' checks."
    )
    yield from _modes(r, case)
    yield _devices(case)
    yield Paragraph((bold("Basis. "), " ".join([*_mapping(r, case), *r.assumptions])))
    if "lateral" in r.directions:
        yield Paragraph((bold("Walker models. "), _walkers(r, case)))
    yield Picture(pictures["deck"], "The walkway, shaded by the mode that governs.")
    yield Picture(pictures["shapes"], "The mode shapes, each with a peak of 1.")


def limits(r: Results, case: Case) -> Blocks:
    """What a signature does not stand for."""
    lateral = "lateral" in r.directions
    left_out = [wording.MOTIONS[way] for way in wording.MOTIONS if way not in r.directions]
    left_out += ["joggers"] * (
        not any(one.name.startswith("Joggers") and one.is_group for one in r.situations)
    )
    yield Heading("6. Limits of this calculation")
    yield Bullets(
        [
            (
                bold("The guides' own texts were not consulted. "),
                "Check the values in Appendix D against them. This report supports an engineer's "
                "judgement and does not replace it.",
            ),
            f"It does not cover {', '.join([*left_out, 'deliberate excitation', 'wind'])} or "
            "strength. The structure is linear and has only the modes listed. Measure its damping "
            "and frequencies once it is built.",
            f"A crowd is steady and {'evenly' if case.crowd.placement == 'even' else 'randomly'} "
            "spread over any run of spans. Two crowds with a lively span empty between them can "
            "do up to a fifth more.",
            *[
                "The limit of stability is a density: a head count at the gates is enough only if "
                "people cannot gather. Bunched at midspan, half as many make a sine mode sway. "
                "The models predict the onset, not the final sway, and rest on a handful of "
                "bridges between 0.5 and 1.1 Hz. The scatter is an assumption, and does not cover "
                "their error."
            ]
            * lateral,
        ]
    )


def _modes(r: Results, case: Case) -> Blocks:
    damped, rows = bool(case.bridge.dampers or case.bridge.dashpots), []
    for one in sorted(r.modes, key=lambda one: one.mode):
        sizes = f"{one.frequency:.3f}", number(one.modal_mass, 4), percent(one.damping_ratio, 3)
        with_devices = [percent(one.with_dampers)] * damped
        shapes = _shapes(case.bridge.modes[one.mode - 1])
        rows.append([wording.mode_cell(r, one.mode), *sizes, *with_devices, shapes])
    caption = "The modes of the empty bridge. The mass is for a peak of 1 anywhere on the walkway."
    caption += " With devices, the damping is that of the mode's least damped resonance." * damped
    header = ["Mode", "Hz", "Mass, kg", "Damping", *["With devices"] * damped, "Shape"]
    yield Table(caption, header, rows, "lrrr" + "r" * damped + "l", "modes")
    ratios = {one.damping_ratio for one in r.modes}
    if named := [
        f"{percent(z, 3)} for {name}" for name, z in materials.DAMPING.items() if z in ratios
    ]:
        yield Paragraph(
            f"{materials.SOURCE} has {wording.listed(named)} ({materials.STATUS}).", "note"
        )


def _shapes(mode: Mode) -> str:
    def form(shape: Shape) -> str:
        if shape.positions:
            return f"{len(shape.positions)} stations"
        return (
            f"{shape.half_waves} half sine{'s' * (shape.half_waves > 1)}"
            if shape.half_waves
            else "uniform"
        )

    kinds: dict[str, list[str]] = {}
    for way in mode.directions:
        for key, shape in mode.along(way).items():
            kinds.setdefault(form(shape), []).append("twist" if key == "twist_shape" else way)
    return "; ".join(f"{', '.join(dict.fromkeys(ways))}: {kind}" for kind, ways in kinds.items())


def _devices(case: Case) -> Table:
    def row(kind: str, one: Damper | Dashpot, size: str) -> list[str]:
        return [kind, f"{one.position:.2f}", f"{one.offset:.2f}", one.direction, size]

    rows = []
    for one in case.bridge.dampers:
        tuning = f"{one.frequency:.4g} Hz, {percent(one.damping_ratio, 3)}"
        rows.append(row("Tuned damper", one, f"{number(one.mass, 4)} kg, {tuning}"))
    for other in case.bridge.dashpots:
        rows.append(row("Dashpot", other, f"{number(other.coefficient / 1000, 4)} kN s/m"))
    header = ["Device", "At, m", "Offset, m", "Acts", "Size"]
    return Table("The devices that the bridge has.", header, rows, "lrrll")


def _mapping(r: Results, case: Case) -> Iterator[str]:
    """How the guide's own classes stand to the situations."""
    criteria = case.assess.criteria
    factors = " × ".join(f"{k:g}" for k in case.assess.site_factors or (1, 1, 1, 1))
    british = (
        f"The UK annex has no comfort levels. Its vertical limit is k1 k2 k3 k4 = {factors}, held "
        "within {:g} and {:g}, which gives ".format(*criteria.values["uk_vertical_limits"])
        + f"{uk_vertical.limit(criteria):.4g} m/s² in every situation. Its class sets the groups. "
        "The comfort shown is graded by HiVoSS's bounds."
    )
    if not r.basis:
        yield f"{wording.basis_title(r)}, each by its own loads and limits."
        yield british * any(one.is_group for one in r.situations)
        return
    basis = BASES[r.basis]
    yield f"{basis.title} decides, and the walker models decide stability."
    if r.basis == uk_annex.NAME:
        yield british
    if r.basis == aashto.NAME:
        yield "It has rules on frequency and weight, but no crowd and no comfort levels."
        return
    classes = {one.name: one.density for one in basis.traffic(criteria)}

    def mapped(one: Situation) -> str:
        own = one.traffic or "no class"
        if classes.get(own) != one.density:
            own = f"within {own}" if one.traffic else "denser than its classes"
        level = basis.levels and basis.levels[COMFORT_LEVELS.index(one.comfort)]
        return f"{one.name} is {own}" + f" with {level} comfort" * bool(level)

    stated = (one for one in r.situations if not one.name.startswith("Crowd of class"))
    crowds = [mapped(one) for one in stated if not one.is_group]
    yield f"In its terms: {'; '.join(crowds)}." * bool(crowds)
    if basis.levels:
        vertical, level = (
            ", ".join(f"{bound:g}" for bound in criteria.values[f"{basis.bounds}{way}_comfort"])
            for way in ("_vertical", "")
        )
        yield (
            f"Maximum, medium and minimum comfort ({', '.join(basis.levels)}) end at {vertical} "
            f"m/s² vertically, and at {level} horizontally. Sway under the lateral load must also "
            f"stay below the lock-in level of {criteria[f'{basis.bounds}_lock_in']:g} m/s²."
        )


def _walkers(r: Results, case: Case) -> str:
    def written(spread: Spread) -> str:
        return f"{spread.centre:g}" + f" ± {spread.spread:g}" * bool(spread.spread)

    walker, settings = deciding_models(case)[1].case.crowd.properties, case.assess
    facts = (
        f"{key.replace('_', ' ')} {written(walker[key])} {unit}" for key, unit in _WALKER.items()
    )
    return (
        f"Walkers have: {', '.join(facts)}. {settings.samples} bridges are drawn about the given "
        f"one, with a scatter of {percent(settings.damping_scatter)} in damping, "
        f"{percent(settings.frequency_scatter)} in frequency and {percent(settings.mass_scatter)} "
        "in mass. A crowd is accepted if its chance of failing is below "
        f"{percent(r.probability)}, with {percent(r.confidence)} confidence."
    )
