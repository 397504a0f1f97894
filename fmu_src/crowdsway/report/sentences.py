"""The reasons, advice and assumptions that stand beside a verdict, in words."""

from crowdsway.case.schema import Case
from crowdsway.report.rounding import against, capacity, people, shift
from crowdsway.results.records import Limit, Situation
from crowdsway.verdict.guards import Note

DASHPOT_CAVEAT = (
    "A dashpot does less if the deck yields locally around it, most of all near a support or on a "
    "cable-like deck. Only the listed modes show that: list several above those that matter."
)
_CAUSES = {"instability": "stable", "comfort": "comfortable", "guide": "met"}
_SENTENCES = {
    "model": "{model.name} cannot tell, and sets no limit here: {model.cannot_tell}.",
    "low mode": "At {hertz:.3g} Hz, {mode} is below {lowest:g} Hz, where no model has been checked "
    "against a crowd.",
    "no guide": "No guide in assess.governing has a {direction} check that can fail.",
    "along": "The deck moves along its length by more than HiVoSS allows, and this basis has no "
    "check of that. Take HiVoSS or EN 1991-2 as the basis to judge it.",
    "evaluation": "A vertical mode meets neither AASHTO's least frequency nor its least weight. "
    "That guide then asks for a dynamic evaluation, and has no load for one: agree design "
    "situations, and take Sétra or HiVoSS as the basis.",
    "too good": "This looks too good to rely on. {message}",
    "left out": "The case is not the whole bridge. {message}, or clear bridge.left_out if you "
    "have made up for it.",
    "caveat": "{message}.",
    "denser crowd": "The bridge does not carry crowd.density = {density:g} per m². If that is the "
    "crowd to design for, give it as assess.design_density.",
    "denser class": "The bridge is not stable under the {density:g} per m² of class {name}. Take "
    "the UK National Annex as the basis, or give that crowd as assess.design_density.",
    "lowered": "{model.name}: the runs are worse than the eigenvalues and the closed form, which "
    "know only the average crowd, so the runs set its limit of {model.limit.density:g} per m².",
    "runs differ": "{model.name}: at {check.density:g} per m² the runs give {check.ratio:.2f} "
    "times the closed form's response, which is more than their sampling error explains. The worse "
    "of the two governs.",
    "high mode": "{limit} No crowd has been seen to make a mode above {highest:g} Hz sway, so this "
    "does not decide.",
    "crowd's mass": "A stricter test, which does not decide, fails from {density:g} per m² in "
    "{mode}: under the equivalent damper with the design crowd's mass, {unstable} of {samples} "
    "drawn bridges are unstable at up to {reach:g} Hz.",
    "informs": "{limit} This guide only informs.",
    "lock-in": "{limit} That is its lock-in level, which the case's comfort class replaces in the "
    "verdict.",
    "low for AASHTO": "A lateral mode is not above {least:g} Hz, so AASHTO asks for a dynamic "
    "evaluation. The walker models' limit of stability stands for it.",
    "lively": "{model.name}: under the design crowd the sway peaks at {peak:.2f} m/s², above the "
    "{most:g} of assess.comfort_limit. Under a basis the walker models decide only stability.",
    "frequency margin": "The frequency margin is under 5 %: the pass is lost if the frequencies "
    "are {margin}. No FE model is that sure. Allow for dampers, and measure the built bridge.",
    "damping margin": "The damping margin is under 5 %: the pass is lost if the damping is "
    "{margin}. No estimate is that sure. Allow for dampers, and measure the built bridge.",
    "less comfort": "{situation.name}: by HiVoSS's bounds the comfort is "
    "{situation.comfort_reached}, not {situation.comfort}. This basis has no comfort levels, so "
    "that does not decide.",
    "first look": "This is a first look, at the bridge as given: no scatter, no margin, and no "
    "second check of the walker models. The whole check can be worse.",
    "unused": "{key} belongs to the UK annex, and plays no part in a verdict by {basis}.",
    "one situation": "No situations are given, so there is one: {situation.density:g} per m² at "
    "{situation.comfort} comfort. Agree them with the client (assess.situations).",
    "one crowd": "No situations are given, so the crowd is {situation.density:g} per m² "
    "(assess.design_density).",
    "provision": "The UK annex's 2020 amendment asks that dampers can be fitted later.",
    "gap": "At {hertz:.3g} Hz, {mode} lies in the gap between HiVoSS's two harmonics, where that "
    "guide has no load. It is {down:.0%} above the first, which ends at {low:g} Hz, and {up:.0%} "
    "below the second, which starts at {high:g} Hz.",
    "dashpots": DASHPOT_CAVEAT,
    "class": "The UK annex's class is taken as {name}, from the design density "
    "(assess.bridge_class).",
    "site": "The UK annex's site factors are taken as 1, for a primary urban route 4 to 8 m high, "
    "which gives a limit of 1 m/s² (assess.site_factors).",
    "comfort": "Medium comfort is asked of {guides}, wherever the limit is not lock-in "
    "(assess.comfort_classes).",
}


def sentence(case: Case, note: Note) -> str:
    """A note in words."""
    facts = dict(note.facts)
    if "mode" in facts:
        facts["mode"] = case.mode_name(facts["mode"])
    if "limit" in facts:
        facts["limit"] = objection(case, facts["limit"])
    if "margin" in facts:
        facts["margin"] = shift(facts["margin"])
    return _SENTENCES[note.kind].format_map(facts)


def reasons(case: Case, failures: list[Limit], situations: list[Situation]) -> list[str]:
    """Under a basis, comfort is told by situation and never as a limit on the crowd."""
    if not case.assess.basis:
        return [objection(case, one) for one in failures]
    found = [objection(case, one) for one in failures if one.title == one.source]
    for one in situations:
        for row in one.checks:
            if row.governs and row.status == "fail" and row.title != row.guide:
                result, _, limit = against(row.result or 0.0, row.limit or 0.0)
                found.append(
                    f"{one.name}: {result} m/s² in {case.mode_name(row.mode)}, above the limit of "
                    f"{limit} ({row.title})."
                )
    return found


def objection(case: Case, limit: Limit) -> str:
    """A limit that is below the crowd to be carried."""
    mode, required = case.mode_name(limit.mode), limit.required or 0.0
    if not limit.density:
        return f"{limit.title}: not met in {mode}, with no crowd at all."
    crowd = people(limit.stretch_walkers)
    if limit.stretch_walkers < limit.walkers:
        crowd += " between {:.0f} and {:.0f} m".format(*limit.stretch)
    own = f" Class {case.assess.bridge_class} asks for {required:g} per m²."
    return (
        f"{limit.title}: {_CAUSES[limit.cause]} in {mode} only up to "
        f"{capacity(limit.density, required)} per m² "
        f"({crowd}).{own * (required > case.assess.design_density)}"
    )
