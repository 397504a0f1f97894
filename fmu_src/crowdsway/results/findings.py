"""The findings of a check or an assessment: what `results.json` holds and the report shows."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any, Final, Literal

from pydantic import Field, ValidationError

from crowdsway import limits
from crowdsway.case.messages import explain
from crowdsway.case.schema import Case
from crowdsway.choices import Direction
from crowdsway.errors import InputError
from crowdsway.results.records import (
    BasisVerdict,
    Check,
    CrowdCurve,
    Envelope,
    Guide,
    Limit,
    ModelResult,
    ModeSummary,
    Record,
    Remedy,
    ShiftCurve,
    Situation,
    Sway,
    Verdict,
    VerticalResponse,
)
from crowdsway.tables.text import decode, read_bytes

FORMAT: Final = 3


class Findings(Record):
    """What `check` finds. Without `scatter` it is a first look, at the bridge as given.

    Each of the `situations` has its own verdict by the `basis`. With no basis, `bases` gives the
    verdict under each. The bridge is stable up to `stable_density` (persons/m²), which `stability`
    explains; comfort never sets it. A pass is lost if all frequencies shift by the share
    `frequency_margin`, or all damping ratios by `damping_margin`; None means not within 15 % and
    95 %, or no pass. `doubts` are those of the `reasons` that alone would mean "cannot tell".

    All that governs is met up to `occupancy_density` (persons/m²), which is `occupancy_limit`
    people on the crowded deck. Both are None if nothing objects up to `searched_up_to` people.
    `governing` gives the mode, the span and the people on it, and `governing_model` names the
    walker model or the guide. `failures` has the lowest limit of each check that is not met, and
    `peak_acceleration` is the highest of the `modes`. `advice` and `warnings` do not enter the
    verdict. It covers only the `directions` in which the case has modes; `assumptions` are what
    the case left unsaid.
    """

    version: str
    name: str
    verdict: Verdict
    passed: bool
    reasons: list[str]
    failures: list[Limit] = Field(default_factory=list)
    advice: list[str] = Field(default_factory=list)
    design_walkers: int
    probability: float
    confidence: float
    occupancy_density: float | None
    occupancy_limit: int | None
    governing: Limit | None = None
    critical_walkers: float | None
    peak_acceleration: float | None = None
    governing_model: str | None
    searched_up_to: int
    modes: list[ModeSummary] = Field(default_factory=list)
    models: list[ModelResult]
    guides: list[Guide]
    checks: list[Check]
    guide_values: dict[str, dict[str, Any]]
    warnings: list[str]
    directions: list[Direction] = Field(default=["lateral"])
    assumptions: list[str] = Field(default_factory=list)
    basis: str | None = None
    scatter: bool = True
    situations: list[Situation] = Field(default_factory=list)
    stable_density: float | None = None
    stability: Limit | None = None
    frequency_margin: float | None = None
    damping_margin: float | None = None
    bases: list[BasisVerdict] = Field(default_factory=list)
    doubts: list[str] = Field(default_factory=list)
    case: dict[str, Any]

    def __repr__(self) -> str:
        verdict = self.verdict + f" by {self.basis}" * bool(self.basis)
        limit = "no limit of stability found"
        if self.stable_density is not None:
            limit = f"stable up to {self.stable_density:g} per m²"
            limit += f" by {self.stability.source}" if self.stability else ""
        kind = type(self).__name__ + ", a first look at" * (not self.scatter)
        return f"<{kind} {self.name!r:.60}: {verdict}; {limit}>"

    __str__ = __repr__


class Results(Findings):
    """What `assess` finds: the findings after the runs, and a remedy if the bridge fails."""

    format: Literal[1, 2, 3]
    comfort_limits: list[float]
    onset_level: float
    envelope: Envelope
    remedy: Remedy | None
    sway: Sway | None = None
    vertical_response: list[VerticalResponse] = Field(default_factory=list)
    shift_curves: list[ShiftCurve] = Field(default_factory=list)
    crowd_curves: list[CrowdCurve] = Field(default_factory=list)
    step: float
    runs: int
    seeds: tuple[int, int]


def load_results(path: str | Path) -> Results:
    """Open a `results.json` written by this or any earlier release."""
    text = decode(read_bytes(Path(path), limits.TABLE_BYTES), Path(path))
    try:
        data = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: not valid JSON: {error}") from None
    stored = data.get("format") if isinstance(data, dict) else None
    if isinstance(stored, int) and stored > FORMAT:
        raise InputError(f"{path}: format: this release reads format {FORMAT}; upgrade crowdsway")
    try:
        if stored == 1:
            data = {"occupancy_density": None} | data
        results = Results.model_validate(data)
    except ValidationError as error:
        raise InputError(explain(error, str(path), "")) from None
    if results.format == 1:
        return _with_density(results, path)
    return results if "stable_density" in data else _with_stability(results)


def _with_density(results: Results, path: str | Path) -> Results:
    """Format 1 has only a number of people, which the walker models alone set."""
    area = Case.validated(results.case, f"{path}: case").area
    if results.occupancy_limit is None or not area:
        return results
    density = results.occupancy_limit / area
    return results.model_copy(update={"occupancy_density": density, "stable_density": density})


def _with_stability(results: Results) -> Results:
    """Format 2 did not keep stability apart. Its lowest limit on sway is on the safe side."""
    limits = [model.limit for model in results.models if model.decides]
    limits += [mode.limit for mode in results.modes]
    sway = [limit for limit in limits if limit and limit.direction == "lateral"]
    lowest = min([*sway, *_lock_in(results)], key=lambda limit: limit.density, default=None)
    found = {"stability": lowest, "stable_density": lowest and lowest.density}
    return results.model_copy(update=found)


def _lock_in(results: Results) -> Iterator[Limit]:
    """Where a comfort class replaced that level. Sway grows at most with the root of the crowd."""
    for row in results.checks:
        name = {"HiVoSS": "hivoss_lock_in", "Sétra": "setra_lock_in"}.get(row.title, "")
        for level in results.guide_values.get(name, {}).get("values", ()):
            if row.design and row.governs and min(row.result or 0, row.limit or 0) > level:
                share = (level / (row.result or level)) ** 2
                density, design = share * (row.density or 0.0), results.case["assess"]
                yield Limit(
                    density=density,
                    walkers=int(results.design_walkers * density / design["design_density"]),
                    source=row.guide,
                    cause="guide",
                    mode=row.mode,
                    stretch=row.stretch or (0.0, 0.0),
                    stretch_walkers=int(share * row.walkers),
                )
