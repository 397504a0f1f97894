"""How findings are put into words, alike in the report and on the command line."""

import math
import re
from collections import Counter

from crowdsway import limits
from crowdsway.case.bridge import mode_name
from crowdsway.case.slips import IMPLAUSIBLE_DAMPING
from crowdsway.guides.guide import ACCELERATION
from crowdsway.guides.values import shipped_values
from crowdsway.report.sentences import DASHPOT_CAVEAT
from crowdsway.results.findings import Findings
from crowdsway.results.records import (
    Check,
    Guide,
    Limit,
    ModelResult,
    ModeSummary,
    Obstacle,
    Point,
    Remedy,
    Share,
    TunedDamper,
    ViscousDamper,
)

MOTIONS = {
    "lateral": "lateral sway",
    "vertical": "vertical vibration",
    "longitudinal": "longitudinal vibration",
}
_ACROSS = {"lateral": "sideways", "vertical": "up-and-down", "longitudinal": "lengthwise"}
VERTICAL_VALUES = {
    key
    for key in shipped_values()
    if re.search("vertical|longitudinal|uk_(walk|jog|crowd|k_|gamma)", key)
}
STYLES = {
    "pass": "pass",
    "fail": "fail",
    "assess": "unsure",
    "cannot tell": "unsure",
    "not applicable": "soft",
}


def number(value: float | None, digits: int = 3) -> str:
    """Rounded, with no exponent and with thousands set apart; a dash for nothing."""
    if value is None:
        return "–"
    decimals = max(0, digits - 1 - math.floor(math.log10(abs(value)))) if value else 0
    return f"{value:,.{min(decimals, 6)}f}"


def percent(ratio: float, digits: int = 2) -> str:
    """A ratio as a percentage."""
    return f"{float(f'{100 * ratio:.{digits}g}'):g}\u00a0%"


def interval(share: Share) -> str:
    """A probability's interval in whole per cent, rounded outwards."""
    return f"{math.floor(100 * share.low)}–{math.ceil(100 * share.high)}"


def headline(found: Findings) -> str:
    """The verdict in one sentence, which first says so if it is for part of the deck."""
    crowd = (
        f"the design crowd of {design_density(found):g} per m² ({found.design_walkers:,} people)"
    )
    if found.failures and min(one.density for one in found.failures) >= design_density(found):
        crowd = f"the crowd of the UK annex's class {found.case['assess']['bridge_class']}"
    verdict = {
        "pass": f"Passes: no deciding model and no governing guide objects to {crowd}.",
        "fail": f"Fails: the bridge is not shown to be safe against {failed(found)} under {crowd}.",
        "cannot tell": f"Cannot tell: nothing objects to {crowd}, but this case is in doubt.",
    }[found.verdict]
    length = found.case["bridge"]["length"]
    first, last = found.case["crowd"].get("stretch", (0, length))
    if (first, last) != (0, length):
        part = f"For part of the deck only, between {first:g} and {last:g} m of {length:g} m"
        verdict = f"{part}, the verdict is: {verdict}"
    unchecked = [
        f" {MOTIONS[direction].capitalize()} was not checked: the case has no {direction} mode."
        for direction in ("lateral", "vertical")
        if direction not in found.directions
    ]
    return "".join([verdict, *unchecked])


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


def mode(found: Findings, number: int) -> str:
    """A mode's name in a sentence."""
    return mode_name(number, found.case["bridge"]["modes"][number - 1].get("name"))


def mode_cell(found: Findings, number: int) -> str:
    """The same under a heading that says "Mode"."""
    return mode(found, number).removeprefix("mode ")


def design_density(found: Findings) -> float:
    """In persons/m²."""
    return found.case["assess"]["design_density"]


def occupancy(found: Findings) -> str:
    """The occupancy, with the people that it means and what sets it."""
    limit = found.governing
    if not limit:
        return f"No limit was found up to {found.searched_up_to:,} people, the most examined."
    if not limit.density:
        return (
            f"Occupancy: no density meets every check, as {mode(found, limit.mode)} fails with no "
            f"crowd: {cause(limit)}. That is a matter of comfort, not a limit on the crowd's size."
        )
    people = f"{limit.walkers:,} people on the deck"
    if limit.stretch_walkers < limit.walkers:
        people += f" if evenly spread, of whom at most {limit.stretch_walkers:,} {between(limit)}"
    return (
        f"Occupancy: {limit.density:g} per m² on every span, which is {people}. "
        f"Set by {mode(found, limit.mode)}: {cause(limit)}."
    )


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
    return f"{limit.density:g}" if limit else "no limit"


def mode_status(summary: ModeSummary, found: Findings) -> str:
    """Whether a mode carries the design crowd, and meets every row that enters the verdict."""
    rows = (row for row in found.checks if row.mode == summary.mode and row.design and row.governs)
    low = summary.limit and summary.limit.density < design_density(found)
    return "fail" if low or any(row.status == "fail" for row in rows) else "pass"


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
    if low is None or low > found.searched_up_to:
        return "–"
    return f"{low:,.0f} to {high:,.0f}" if high else f"from {low:,.0f}"


def design_response(model: ModelResult, found: Findings) -> str:
    """The closed form's rms and peak under the design crowd, in m/s²."""
    for point in model.response:
        if point.density == design_density(found):
            return f"{number(point.rms, 2)} / {number(point.peak, 2)}"
    unstable = (model.critical_walkers or math.inf) * 0.97 < found.design_walkers
    return "at or past onset" if model.response and unstable else "–"


def worst_checks(found: Findings) -> dict[str, list[Check]]:
    """For each guide, each mode's worst row up to the design crowd, where the guide applies."""
    worst: dict[str, dict[int, Check]] = {guide.title: {} for guide in found.guides}
    for check in found.checks:
        if check.design and check.utilisation is not None:
            rival = worst[check.title].setdefault(check.mode, check)
            if check.utilisation > (1 + 1e-9) * (rival.utilisation or 0.0):
                worst[check.title][check.mode] = check
    return {name: list(rows.values()) for name, rows in worst.items()}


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


def remedies(remedy: Remedy, found: Findings) -> list[str]:
    """Each way to pass, in one sentence."""
    lines = []
    raised = [need for need in remedy.needs if need.needed > need.present]
    if remedy.needs_confirmed and len(raised) > 3:
        ratios = [need.needed for need in raised]
        lines.append(
            f"A damping ratio of {percent(min(ratios), 3)} to {percent(max(ratios), 3)} in "
            f"{len(raised)} modes."
        )
    elif remedy.needs_confirmed:
        ratios_in = (f"{percent(need.needed, 3)} in {mode(found, need.mode)}" for need in raised)
        lines.append(f"A damping ratio of {', '.join(ratios_in)}.")
    if lines and any(need.needed >= IMPLAUSIBLE_DAMPING for need in raised):
        lines[-1] += " That takes many dampers, and confirmed = true for the mode in the case."
    if len(remedy.dampers) == 1:
        (one,) = remedy.dampers
        lines.append(
            f"A {one.direction} tuned mass damper of {number(one.mass)} kg at {site(one)}, tuned "
            f"to {one.frequency:.3f} Hz with {percent(one.damping_ratio)} damping."
        )
    elif remedy.dampers:
        total, ways = (
            number(sum(one.mass for one in remedy.dampers)),
            Counter(one.direction for one in remedy.dampers),
        )
        kinds = listed([f"{count} {way}" for way, count in ways.items()])
        lines.append(f"{kinds} tuned mass dampers, of {total} kg in all.")
    if remedy.dampers:
        lines[-1] = " ".join([lines[-1], tolerance(remedy, found), *remedy.advice])
    if remedy.dashpots:
        each = [
            f"{number(one.coefficient / 1000)} kN s/m, {one.direction}, at {site(one)}"
            for one in remedy.dashpots
        ]
        lines.append(f"Viscous dampers to the ground: {'; '.join(each)}. {DASHPOT_CAVEAT}")
    return lines


def site(device: TunedDamper | ViscousDamper) -> str:
    """Where a device is."""
    return f"{device.position:.1f} m" + f", offset {device.offset:+.2f} m" * bool(device.offset)


def tolerance(remedy: Remedy, found: Findings) -> str:
    """How far the dampers' tuning may be out, and a warning if the frequency is less sure."""
    low, high = remedy.dampers[0].tolerance
    ends = f"−{percent(abs(low))} to +{percent(high)}"
    forgiven = f"a tuning error of {ends}" if low or high else "no tuning error"
    text = f"The bridge as given forgives {forgiven}."
    if remedy.scattered and (low or high):
        text += " That is with no scatter: the drawn bridges may forgive none."
    if min(-low, high) < 2 * found.case["assess"]["frequency_scatter"]:
        text += (
            " A computed frequency is less sure than that: tune to the built bridge's measured "
            "frequency, or add mass."
        )
    return text


def not_found(remedy: Remedy, found: Findings) -> list[str]:
    """Each remedy that was looked for in vain, and why."""
    return [_obstacle(one, mode(found, one.mode)) for one in remedy.obstacles]


def _obstacle(one: Obstacle, name: str) -> str:
    start = {
        "damping": "No damping ratio that can be built is enough",
        "dampers": "No tuned mass dampers serve",
        "dashpots": "No viscous dampers serve",
    }[one.remedy]
    utmost = {
        "damping": percent(one.utmost),
        "dampers": f"up to a quarter of the modal mass each, {number(one.utmost)} kg in all",
        "dashpots": f"any size up to {number(one.utmost / 1000)} kN s/m",
    }[one.remedy]
    excess = f", at {one.utilisation:.2f} times its limit," if (one.utilisation or 0) > 1 else ""
    why = {
        "too little": f"{name} still fails{excess} with {utmost}",
        "out of reach": f"{name} hardly moves at the positions allowed",
        "too many": f"it would take more than the limit of {limits.DAMPERS}",
    }[one.cause]
    return f"{start}: {why}."


def by_size(model: ModelResult) -> list[tuple[str, Point]]:
    """A model's ensembles, each under its crowd size."""
    return [(f"{point.walkers:,}", point) for point in model.points]
