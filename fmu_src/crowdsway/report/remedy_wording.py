"""Remedies in words, alike in the report and on the command line."""

from collections import Counter
from collections.abc import Sequence

from crowdsway import limits
from crowdsway.case.slips import IMPLAUSIBLE_DAMPING
from crowdsway.report.rounding import number, percent, shift
from crowdsway.report.sentences import DASHPOT_CAVEAT
from crowdsway.report.wording import listed, mode
from crowdsway.results.findings import Findings
from crowdsway.results.records import Need, Obstacle, Outcome, Remedy, TunedDamper, ViscousDamper
from crowdsway.verdict.guards import SMALL_MARGIN

WITH_RESERVE = (
    "Size dampers for the built bridge's measured frequencies, or with a reserve "
    "(assess.remedy_margin = 0.05)."
)


def remedies(remedy: Remedy, found: Findings) -> list[str]:
    """Each way to pass, with what must be said beside it."""
    notes = {
        "dampers": remedy.advice,
        "dashpots": [DASHPOT_CAVEAT],
        "damping": [],
    }
    open_points: dict[str, str] = {
        one.remedy: " ".join(
            [reserve(one, remedy, found), *one.doubts, *[WITH_RESERVE] * is_tight(one)]
        )
        for one in remedy.outcomes
    }
    return [
        " ".join(filter(None, [text, open_points.get(name), *notes[name]]))
        for name, text in in_brief(remedy, found).items()
    ]


def tagged(remedy: Remedy) -> list[tuple[str, TunedDamper | ViscousDamper]]:
    """Each device under its tag in the schedule."""
    kinds: dict[str, Sequence[TunedDamper | ViscousDamper]] = {
        "TMD": remedy.dampers,
        "VD": remedy.dashpots,
    }
    return [(f"{kind}{k}", one) for kind, own in kinds.items() for k, one in enumerate(own, 1)]


def in_brief(remedy: Remedy, found: Findings) -> dict[str, str]:
    """Each way to pass in one short sentence, by its name in the results."""
    ways = {}
    if len(remedy.dampers) == 1:
        (one,) = remedy.dampers
        ways["dampers"] = (
            f"A {one.direction} tuned mass damper of {number(one.mass)} kg at {site(one)}, tuned "
            f"to {one.frequency:.3f} Hz with {percent(one.damping_ratio)} damping."
        )
    elif remedy.dampers:
        counts = Counter(one.direction for one in remedy.dampers)
        kinds = listed([f"{count} {way}" for way, count in counts.items()])
        total = number(sum(one.mass for one in remedy.dampers))
        plural = "s" * (list(counts.values())[-1] > 1)
        ways["dampers"] = f"{kinds} tuned mass damper{plural}, of {total} kg in all."
    if remedy.dashpots:
        each = [
            f"{number(one.coefficient / 1000)} kN s/m, {one.direction}, at {site(one)}"
            for one in remedy.dashpots
        ]
        sizes = "; ".join(each) if len(each) <= 3 else f"{len(each)} in all"
        ways["dashpots"] = f"Viscous dampers to the ground: {sizes}."
    if remedy.needs_confirmed:
        ways["damping"] = f"A damping ratio of {needed_ratios(remedy, found)}."
    return ways


def raised(remedy: Remedy) -> list[Need]:
    """The modes that need more damping than they have."""
    return [need for need in remedy.needs if need.needed > need.present]


def needed_ratios(remedy: Remedy, found: Findings) -> str:
    """Mode by mode, or as a range if the modes are many."""
    needs = raised(remedy)
    if len(needs) > 3:
        low, high = (percent(pick(need.needed for need in needs), 3) for pick in (min, max))
        return f"{low} to {high} in {len(needs)} modes"
    return ", ".join(f"{percent(need.needed, 3)} in {mode(found, need.mode)}" for need in needs)


def is_tight(outcome: Outcome) -> bool:
    """Whether its frequency margin is small."""
    return abs(outcome.frequency_margin or 1) < SMALL_MARGIN


def reserve(outcome: Outcome, remedy: Remedy, found: Findings) -> str:
    """What is left open with a remedy: a doubt, or a small margin."""
    if outcome.verdict != "pass":
        return f"With it a doubt is left, and the verdict is “{outcome.verdict}”."
    if outcome.remedy == "damping":
        is_much = any(one.needed >= IMPLAUSIBLE_DAMPING for one in raised(remedy))
        much = " It takes many dampers, and confirmed = true for the mode in the case." * is_much
        return f"That is the least that passes{within_margin(found)}.{much}"
    if outcome.frequency_margin and is_tight(outcome):
        margin = shift(outcome.frequency_margin)
        return f"Its margin is under 5\u00a0%: the pass is lost if the frequencies are {margin}."
    return ""


def within_margin(found: Findings) -> str:
    """The end of a sentence on what passes, if the case asks a reserve of its remedies."""
    margin = found.case["assess"].get("remedy_margin")
    return f" with the frequencies up to {percent(margin)} out" if margin else ""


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
