"""One verdict from both directions, each of which is worked out on its own modes."""

import re
from collections.abc import Mapping
from typing import Any, TypeVar

from crowdsway.case.bridge import Damper, Dashpot
from crowdsway.case.schema import Case
from crowdsway.case.slips import find_slips
from crowdsway.choices import DIRECTIONS, Direction
from crowdsway.results.findings import Findings
from crowdsway.results.records import Need, Record, Remedy

Kind = TypeVar("Kind", bound=Record)
_WORST_FIRST = "fail", "cannot tell", "pass"
_USERS_OWN = {"case", "dashpot_case", "name", "guide_values"}


def sides(case: Case) -> dict[Direction, Case]:
    """The case `toward` each direction in which it has a mode."""
    case.needs_modes()
    return {one: case.toward(one) for one in DIRECTIONS if case.mode_numbers(one)}


def renumbered(record: Kind, case: Case, direction: Direction) -> Kind:
    """A direction's findings, with the modes and dampers numbered as in the whole case."""
    modes = case.mode_numbers(direction)
    dampers = [k for k, one in enumerate(case.bridge.dampers, 1) if one.direction == direction]

    def in_text(found: re.Match[str]) -> str:
        numbers = dampers if found[1].startswith("dampers") else modes
        return f"{found[1]}{numbers[int(found[2]) - 1]}"

    def changed(key: str, value: Any) -> Any:
        if key in _USERS_OWN:
            return value
        if isinstance(value, Record):
            return value.model_copy(update={name: changed(name, own) for name, own in value})
        if isinstance(value, list):
            return [changed(key, item) for item in value]
        if isinstance(value, str):
            return re.sub(r"(\b[Mm]ode |modes\[|dampers\[)([0-9]+)", in_text, value)
        return modes[value - 1] if key == "mode" and value else value

    return changed("", record)


def combined(case: Case, parts: Mapping[Direction, Findings]) -> Findings:
    """From each direction's findings, already renumbered."""
    each = list(parts.values())
    verdict = min((one.verdict for one in each), key=_WORST_FIRST.index)
    lowest = min(each, key=lambda one: one.governing.density if one.governing else float("inf"))
    update: dict[str, Any] = {
        key: [item for one in each for item in getattr(one, key)]
        for key in ("modes", "models", "guides", "checks", "directions", "assumptions")
    }
    for key in ("reasons", "advice"):
        update[key] = list(dict.fromkeys(line for one in each for line in getattr(one, key)))
    for key in ("occupancy_density", "occupancy_limit", "governing", "governing_model"):
        update[key] = getattr(lowest, key)
    warnings = [slip.message for slip in find_slips(case)]
    own = {
        "verdict": verdict,
        "passed": verdict == "pass",
        "warnings": warnings,
        "case": case.to_dict(),
    }
    return each[0].model_copy(update=update | own)


def combined_remedy(case: Case, parts: list[Remedy]) -> Remedy | None:
    """From each failing direction's, already renumbered. A remedy counts only if it serves both."""
    if not parts:
        return None
    needs: dict[int, Need] = {}
    for need in sorted((need for one in parts for need in one.needs), key=lambda need: need.needed):
        needs[need.mode] = need
    confirmed = all(one.confirmed for one in parts)
    dampers = [damper for one in parts for damper in one.dampers]
    upright = [damper for damper in dampers if damper.direction == "vertical"]
    dashpots = parts[0].dashpots if all(one.confirmed for one in parts[1:]) else []
    update = {
        "needs": [needs[mode] for mode in sorted(needs)],
        "needs_confirmed": all(one.needs_confirmed for one in parts),
        "dampers": dampers if confirmed else [],
        "confirmed": confirmed,
        "case": _fitted(case, "tuned dampers", dampers=dampers) if confirmed else None,
        "dashpots": dashpots,
        "dashpot_case": _fitted(case, "dashpots", dampers=upright, dashpots=dashpots)
        if dashpots
        else None,
    }
    return parts[0].model_copy(update=update)


def _fitted(case: Case, title: str, **devices: list[Any]) -> dict[str, Any]:
    """The user's own case with the new devices, not the one prepared for the study."""
    bridge, keys = (
        case.to_dict()["bridge"],
        {"dampers": Damper.model_fields, "dashpots": Dashpot.model_fields},
    )
    for key, new in devices.items():
        bridge[key] += [one.model_dump(include=set(keys[key])) for one in new]
    return case.varied(name=f"{case.name}, with {title}", bridge=bridge, reference=None).to_dict()
