"""How findings are put into words, alike in the report and on the command line."""

import math
import re

from crowdsway.guides.guide import ACCELERATION
from crowdsway.guides.values import shipped_values
from crowdsway.results.findings import Findings
from crowdsway.results.records import (
    Check,
    Limit,
    ModelResult,
    ModeSummary,
    Point,
    Remedy,
    Share,
    titled,
)
from crowdsway.verdict.guards import DASHPOT_CAVEAT

MOTIONS = {"lateral": "lateral sway", "vertical": "vertical vibration"}
VERTICAL_VALUES = {
    key for key in shipped_values() if re.search("vertical|uk_(walk|jog|crowd|k_|gamma)", key)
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
    """The verdict in one sentence."""
    crowd = (
        f"the design crowd of {design_density(found):g} per m² ({found.design_walkers:,} people)"
    )
    verdict = {
        "pass": f"Passes: no deciding model and no governing guide objects to {crowd}.",
        "fail": f"Fails: the bridge is not shown to be safe against {subject(found)} under "
        f"{crowd}.",
        "cannot tell": f"Cannot tell: nothing objects to {crowd}, but this case is in doubt.",
    }[found.verdict]
    unchecked = [
        f" {motion.capitalize()} was not checked: the case has no {direction} mode."
        for direction, motion in MOTIONS.items()
        if direction not in found.directions
    ]
    return "".join([verdict, *unchecked])


def subject(found: Findings) -> str:
    """What was checked."""
    return " and ".join(MOTIONS[direction] for direction in found.directions)


def design_density(found: Findings) -> float:
    """In persons/m²."""
    return found.case["assess"]["design_density"]


def occupancy(found: Findings) -> str:
    """The occupancy, with the people that it means and what sets it."""
    limit = found.governing
    if not limit:
        return f"No limit was found up to {found.searched_up_to:,} people, the most examined."
    if not limit.density:
        return f"Occupancy: none, as mode {limit.mode} fails with no crowd: {cause(limit)}."
    people = f"{limit.walkers:,} people on the deck"
    if limit.stretch_walkers < limit.walkers:
        people += f" if evenly spread, of whom at most {limit.stretch_walkers:,} {between(limit)}"
    return (
        f"Occupancy: {limit.density:g} per m² on every span, which is {people}. "
        f"Set by mode {limit.mode}: {cause(limit)}."
    )


def between(limit: Limit) -> str:
    """Where a limit's governing span is."""
    return "between {:.1f} and {:.1f} m".format(*limit.stretch)


def stretch(ends: tuple[float, float] | None) -> str:
    """A stretch in a table, in m."""
    return "{:.0f}–{:.0f}".format(*ends) if ends else "–"


def cause(limit: Limit) -> str:
    """The check behind a limit."""
    name = titled(limit.source, limit.direction)
    return name if limit.cause == "guide" else f"{name} ({limit.cause})"


def density(limit: Limit | None) -> str:
    """A limit's density in a table."""
    return f"{limit.density:g}" if limit else "no limit"


def mode_status(mode: ModeSummary, found: Findings) -> str:
    """Whether a mode carries the design crowd."""
    return "fail" if mode.limit and mode.limit.density < design_density(found) else "pass"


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


def remedies(remedy: Remedy) -> list[str]:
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
        ratios_in = (f"{percent(need.needed, 3)} in mode {need.mode}" for need in raised)
        lines.append(f"A damping ratio of {', '.join(ratios_in)}.")
    if len(remedy.dampers) == 1:
        (one,) = remedy.dampers
        lines.append(
            f"A {'vertical ' * (one.direction == 'vertical')}tuned mass damper of "
            f"{number(one.mass)} kg at {one.position:.1f} m, tuned to "
            f"{one.frequency:.3f} Hz with {percent(one.damping_ratio)} damping."
        )
    elif remedy.dampers:
        total = number(sum(one.mass for one in remedy.dampers))
        upright = sum(one.direction == "vertical" for one in remedy.dampers)
        kinds = f", {upright} of them vertical" * bool(upright)
        lines.append(f"{len(remedy.dampers)} tuned mass dampers{kinds}, of {total} kg in all.")
    if remedy.dashpots:
        places = ", ".join(f"{one.position:g}" for one in remedy.dashpots)
        size = number(remedy.dashpots[0].coefficient / 1000)
        also = ", with the vertical tuned dampers" * any(
            d.direction == "vertical" for d in remedy.dampers
        )
        lines.append(
            f"A viscous damper of {size} kN s/m to the ground at {places} m{also}. {DASHPOT_CAVEAT}"
        )
    return lines


def not_found(remedy: Remedy, found: Findings) -> list[str]:
    """Each remedy that was looked for in vain."""
    settings, lines = found.case["assess"], []
    if not remedy.needs_confirmed:
        lines.append("No damping ratio was found to be enough.")
    if not remedy.confirmed:
        where = " in the positions allowed" * bool(settings.get("damper_positions"))
        lines.append(f"No tuned mass dampers of up to a quarter of the modal mass serve{where}.")
    if settings.get("dashpot_positions") and not remedy.dashpots:
        lines.append("No viscous dampers serve at the positions named.")
    return lines


def by_size(model: ModelResult) -> list[tuple[str, Point]]:
    """A model's ensembles, each under its crowd size."""
    return [(f"{point.walkers:,}", point) for point in model.points]
