"""How findings are put into words, alike in the report and on the command line."""

import math

from crowdsway.case.bridge import mode_name
from crowdsway.choices import DIRECTIONS, Direction
from crowdsway.guides.bases import BASES
from crowdsway.guides.guide import ACCELERATION
from crowdsway.report.outline import Tone
from crowdsway.report.rounding import (
    acceleration,
    against,
    capacity,
    number,
    people,
    percent,
    shift,
)
from crowdsway.results.findings import Findings
from crowdsway.results.records import BasisVerdict, Check, Guide, Limit, ModelResult, Situation
from crowdsway.verdict.guards import SMALL_MARGIN

MOTIONS: dict[Direction, str] = {
    "lateral": "lateral sway",
    "vertical": "vertical vibration",
    "longitudinal": "longitudinal vibration",
}
_ACROSS = {"lateral": "sideways", "vertical": "up-and-down", "longitudinal": "lengthwise"}
TONES: dict[str, Tone] = {
    "pass": "pass",
    "fail": "fail",
    "assess": "unsure",
    "cannot tell": "unsure",
    "not applicable": "soft",
}
HOW_TO_CHOOSE = (
    "No basis is chosen, so the guides decide together. Take the one that your contract or client "
    "names, as assess.basis or --basis. If none is named, HiVoSS serves any country."
)


def headline(found: Findings) -> str:
    """The verdict in one sentence, which first says so if it is for part of the deck."""
    verdict = _by_the_basis(found) if found.basis else _by_all(found)
    length = found.case["bridge"]["length"]
    first, last = found.case["crowd"].get("stretch", (0, length))
    if (first, last) != (0, length):
        part = f"For part of the deck only, between {first:g} and {last:g} m of {length:g} m"
        verdict = f"{part}, the verdict is: {verdict}"
    return verdict if found.scatter else f"A first look only. {verdict}"


def unchecked(found: Findings) -> str:
    """The motions that the case has no mode for."""
    return " ".join(
        f"{MOTIONS[direction].capitalize()} was not checked: the case has no {direction} mode."
        for direction in DIRECTIONS[:2]
        if direction not in found.directions
    )


def _by_the_basis(found: Findings) -> str:
    count, bad = len(found.situations), sum(one.verdict == "fail" for one in found.situations)
    every = "its design situation" if count == 1 else f"all {count} design situations"
    if found.verdict == "pass":
        return f"Passes by {found.basis}: the bridge meets {every.replace('all 2', 'both')}."
    if found.verdict == "cannot tell":
        return f"Cannot tell by {found.basis}: nothing fails, but this case is in doubt."
    if not bad:
        return f"Fails by {found.basis}: the situations are met, but the design crowd is too dense."
    some = every.replace("all 2", "both") if bad == count else f"{bad} of {count} design situations"
    return f"Fails by {found.basis} in {some}, for {failed(found)}."


def _by_all(found: Findings) -> str:
    crowd = f"the design crowd of {design_density(found):g} per m² ({people(found.design_walkers)})"
    bad = [one for one in found.situations if one.verdict == "fail"]
    if bad and all(one.is_group for one in bad):
        crowd = f"the UK annex's {listed([one.name.lower() for one in bad])}"
    elif found.failures and min(one.density for one in found.failures) >= design_density(found):
        crowd = f"the crowd of the UK annex's class {found.case['assess'].get('bridge_class')}"
    elif bad and "situations" in found.case["assess"]:
        crowd = f"{len(bad)} of {len(found.situations)} design situations"
    return {
        "pass": f"Passes: no deciding model and no governing guide objects to {crowd}.",
        "fail": f"Fails: the bridge exceeds a limit on {failed(found)} under {crowd}.",
        "cannot tell": f"Cannot tell: nothing objects to {crowd}, but this case is in doubt.",
    }[found.verdict]


def basis_title(found: Findings) -> str:
    """In full."""
    if found.basis:
        return BASES[found.basis].title
    named = found.case["assess"].get("governing")
    return (
        "None: all guides decide"
        if named is None
        else f"None: {listed(named) or 'no guide'} to decide"
    )


def failed(found: Findings) -> str:
    """The motions that fail. Results of an earlier format do not say, and name all."""
    ways = dict.fromkeys((one.direction, one.load_direction) for one in found.failures)
    own = [MOTIONS[direction] for direction in MOTIONS if (direction, None) in ways]
    own += [f"{_ACROSS[way]} motion from the {load} load" for way, load in ways if load]
    return listed(own) or subject(found)


def subject(found: Findings) -> str:
    """What was checked."""
    return listed([MOTIONS[direction] for direction in found.directions])


def listed(items: list[str]) -> str:
    """Joined as in a sentence."""
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def sentence_case(text: str) -> str:
    """With a capital first, and the rest as it is."""
    return text[:1].upper() + text[1:]


def mode(found: Findings, number: int) -> str:
    """A mode's name in a sentence."""
    return mode_name(number, found.case["bridge"]["modes"][number - 1].get("name"))


def mode_cell(found: Findings, number: int) -> str:
    """The same under a heading that says "Mode"."""
    return mode(found, number).removeprefix("mode ")


def design_density(found: Findings) -> float:
    """In persons/m²."""
    return found.case["assess"]["design_density"]


def stability(found: Findings) -> str:
    """The crowd that the bridge can safely carry, with the people that it means and its cause."""
    limit, design = found.stability, design_density(found)
    if "lateral" not in found.directions:
        return "Stability was not checked, since that needs a lateral mode."
    doubt = " That is in doubt: see below." * bool(found.doubts)
    if not limit:
        most = found.searched_up_to
        return f"Stable: no limit was found up to {people(most)}, the most examined.{doubt}"
    crowd = people(limit.walkers)
    if limit.stretch_walkers < limit.walkers:
        crowd += f" if evenly spread, and at most {limit.stretch_walkers:,} {between(limit)}"
    short = f", short of the {design:g} asked for" * (limit.density < design)
    source = limit.source
    if limit.cause == "guide":
        is_level = source in BASES and BASES[source].levels
        source = f"the lock-in level of {source}" if is_level else f"the criterion of {source}"
    return (
        f"Stable up to {capacity(limit.density, design)} per m² ({crowd}){short}. "
        f"Set by {mode(found, limit.mode)}: {source}.{doubt}"
    )


def occupancy(found: Findings) -> list[str]:
    """With no basis: the crowd that meets every check, if comfort puts that below stability."""
    limit = found.governing
    if found.basis or not (limit and 0 < limit.density < (found.stable_density or math.inf)):
        return []
    return [
        "With comfort too, every check is met up to "
        f"{capacity(limit.density, design_density(found))} per m² ({people(limit.walkers)}), set "
        f"by {mode(found, limit.mode)}: {cause(limit)}."
    ]


def margins(found: Findings) -> str:
    """How far a pass is from being lost."""
    if found.verdict != "pass":
        return "None, since the bridge does not pass."
    frequency, damping = found.frequency_margin, found.damping_margin
    text = (
        f"The pass is lost if all frequencies are {shift(frequency)}."
        if frequency
        else "The pass holds with all frequencies up to 15\u00a0% higher or lower."
    )
    if not damping:
        return f"{text} It holds with a twentieth of the damping."
    ratios = sorted({(1 + damping) * one.damping_ratio for one in found.modes})
    at = " to ".join(dict.fromkeys(percent(one, 3) for one in (ratios[0], ratios[-1])))
    return f"{text} The verdict turns if the damping is {shift(damping)}, at {at}."


def margin_warnings(found: Findings) -> list[str]:
    """Those lines of the advice, which come first in it, that warn of a small margin."""
    each = found.frequency_margin, found.damping_margin
    return found.advice[: sum(abs(margin or 1) < SMALL_MARGIN for margin in each)]


def is_acceleration(row: Check) -> bool:
    """Whether its result is one. Only such a row has a response, or a group's force."""
    return bool(row.inputs.keys() & {"R", "F"})


def governing_row(situation: Situation, direction: Direction) -> Check | None:
    """A situation's acceleration that uses most of its limit, in one direction."""
    own = (row for row in situation.checks if row.direction == direction and is_acceleration(row))
    return max(own, key=lambda row: (row.governs, row.utilisation or 0.0), default=None)


def figure(situation: Situation, direction: Direction) -> str:
    """A situation's acceleration against its limit. One that is larger but allowed follows."""
    largest, row = getattr(situation, direction), governing_row(situation, direction)
    if not row:
        return "–" if largest is None else "no load"
    if not row.governs:
        return f"({acceleration(largest)})"
    text = " ".join(against(row.result or 0.0, row.limit or 0.0, 1 + ((row.result or 0) < 10)))
    return text + f"\nat most {acceleration(largest)}" * (largest > 1.05 * (row.result or 0.0))


def directions(found: Findings) -> list[Direction]:
    """Those that have a column, with the vertical first."""
    return sorted(found.directions, key=lambda way: way != "vertical")


def situation_cells(one: Situation, ways: list[Direction]) -> list[str]:
    """Its row. The verdict says what fails, if the accelerations do not show that."""
    verdict: str = one.verdict
    rows = (governing_row(one, way) for way in ways)
    if verdict == "fail" and not (one.stable and any(row and row.status == "fail" for row in rows)):
        verdict += ": sway" if one.stable else ": unstable"
    crowd = f"group of {one.walkers}" if one.is_group else f"{one.density:g} per m²"
    figures = (figure(one, way) for way in ways)
    return [one.name, crowd, one.comfort, *figures, one.comfort_reached, verdict]


def unmet(one: BasisVerdict) -> str:
    """What another basis would find wanting, without repeating its name."""
    if one.verdict == "pass":
        return "(it checks only frequency and weight)" * bool(BASES[one.basis].borrowed)
    names = (title.removeprefix(f"{one.basis}, ") for title in one.unmet)
    shown = [{one.basis: "lateral"}.get(name, name) for name in names]
    return "; ".join(shown[:3]) + f"; and {len(shown) - 3} more" * (len(shown) > 3)


def between(limit: Limit) -> str:
    """Where a limit's governing span is."""
    return "between {:.1f} and {:.1f} m".format(*limit.stretch)


def stretch(ends: tuple[float, float] | None) -> str:
    """A stretch in a table, in m."""
    return "{:.0f}–{:.0f}".format(*ends) if ends else "–"


def cause(limit: Limit) -> str:
    """The check behind a limit."""
    return limit.title if limit.cause == "guide" else f"{limit.title} ({limit.cause})"


def density(limit: Limit | None) -> str:
    """A limit's density in a table."""
    return capacity(limit.density, limit.required or 0.0) if limit else "no limit"


def onset(model: ModelResult, found: Findings) -> str:
    """A model's critical crowd on the bridge as given."""
    if not model.applicable:
        return "Does not apply"
    if model.cannot_tell:
        return "Cannot tell"
    if model.critical_walkers is None or model.critical_walkers > found.searched_up_to:
        return f"No onset up to {found.searched_up_to:,}"
    if model.quiet_walkers is None:
        return f"{model.critical_walkers:,.0f}"
    if not model.quiet_walkers:
        return f"{model.critical_walkers:,.0f} or fewer"
    return f"{model.quiet_walkers + 1:,} to {model.critical_walkers:,.0f}"


def scatter(model: ModelResult, found: Findings) -> str:
    """The middle 90 % of the drawn bridges' critical crowds."""
    low, high = model.critical_range or (None, None)
    if not found.scatter or low is None or low > found.searched_up_to:
        return "–"
    return f"{low:,.0f} to {high:,.0f}" if high else f"from {low:,.0f}"


def worst_checks(found: Findings) -> dict[str, list[Check]]:
    """For each guide, each mode's worst row up to the design crowd, where the guide applies."""
    worst: dict[str, dict[int, Check]] = {guide.title: {} for guide in found.guides}
    for check in found.checks:
        if check.design and check.utilisation is not None:
            rival = worst[check.title].setdefault(check.mode, check)
            if check.utilisation > (1 + 1e-9) * (rival.utilisation or 0.0):
                worst[check.title][check.mode] = check
    return {name: list(rows.values()) for name, rows in worst.items()}


def compared(row: Check, guide: Guide) -> tuple[str, str]:
    """A row's result and its limit, rounded so that they compare as they do."""
    if row.result is None or row.limit is None:
        return "–", number(row.limit)
    decimals = 0 if guide.quantity.startswith("critical") else 2
    if guide.relation == "≤":
        result, _, limit = against(row.result, row.limit, decimals)
    else:
        limit, _, result = against(row.limit, row.result, decimals)
    return result, limit


def shown_guides(found: Findings) -> list[Guide]:
    """All but those whose motion across the load stays under a tenth of its limit."""
    worst = {title: row.utilisation or 0.0 for title, row in worst_by_guide(found).items() if row}
    return [one for one in found.guides if not one.load_direction or worst.get(one.title, 0) > 0.1]


def worst_by_guide(found: Findings) -> dict[str, Check | None]:
    """For each guide, its worst row of all modes."""
    return {
        name: max(rows, key=lambda check: check.utilisation or 0.0, default=None)
        for name, rows in worst_checks(found).items()
    }


def guides_vertical(found: Findings, density: float) -> float | None:
    """The guides' highest vertical acceleration under a crowd of this density, if they have one."""
    accelerations = {guide.title for guide in found.guides if guide.quantity == ACCELERATION}
    rows = [c for c in found.checks if c.direction == "vertical" and c.title in accelerations]
    return max((c.result for c in rows if c.density == density and c.result), default=None)
