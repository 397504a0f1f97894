"""The findings of an assessment: what `results.json` holds and the report shows. SI units."""

import json
from pathlib import Path
from typing import Any, Final, Literal

from pydantic import BaseModel, ConfigDict, ValidationError

from crowdsway import limits
from crowdsway.case.messages import explain
from crowdsway.errors import InputError
from crowdsway.tables.text import decode, read_bytes

FORMAT: Final = 1
Status = Literal["pass", "fail", "assess", "not applicable"]


class Record(BaseModel):
    """A frozen part of the results."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class Check(Record):
    """One guide, one mode, one traffic class, with or without the crowd's mass."""

    guide: str
    mode: int
    traffic: str
    design: bool
    with_crowd_mass: bool
    walkers: float
    frequency: float
    modal_mass: float
    damping_ratio: float
    inputs: dict[str, float]
    result: float | None
    limit: float | None
    status: Status
    remark: str


class Guide(Record):
    """How a guide's check is made. `relation` is how result and limit must compare."""

    name: str
    formula: str
    quantity: str
    relation: str
    validity: str
    sourcing: str


class Share(Record):
    """A counted probability with its two-sided 90 % Clopper-Pearson interval."""

    probability: float
    low: float
    high: float


class Point(Record):
    """One model's ensemble at one crowd size. An unstable run exceeds every comfort limit.

    `exceeds` follows `Results.comfort_limits`. The median peak covers the stable runs, and the
    median time to onset those runs that reached the lock-in level.
    """

    walkers: int
    samples: int
    unstable: Share
    exceeds: list[Share]
    median_peak: float | None
    reached_onset: int
    median_onset_time: float | None


class ModelResult(Record):
    """One walker model. A crowd size of None means that no onset was found.

    For a linear model `critical_walkers` is the eigenvalue limit on the bridge as given, and
    `sample_limits` that on each drawn bridge; either may lie past `Results.searched_up_to`.
    Otherwise it is the first size in `points` at which most runs lock, and `quiet_walkers` the
    size before.
    """

    name: str
    decides: bool
    applicable: bool
    basis: str
    critical_walkers: float | None = None
    quiet_walkers: int | None = None
    mode: int | None = None
    sample_limits: list[float | None] = []
    occupancy_limit: int | None = None
    limited_by: Literal["instability", "comfort"] | None = None
    points: list[Point] = []


class Envelope(Record):
    """The deck's peak acceleration in consecutive slices of one run."""

    time: list[float]
    acceleration: list[float]


class TunedDamper(Record):
    """`tolerance` is the range of relative tuning errors over which the need is still met."""

    mode: int
    position: float
    mass: float
    mass_ratio: float
    frequency: float
    damping_ratio: float
    stroke: float
    tolerance: tuple[float, float]


class Need(Record):
    """A mode's damping ratio, any dampers included, and what the design crowd needs."""

    mode: int
    present: float
    needed: float
    reason: str


class Remedy(Record):
    """`case` is the remedied case; None if no practical tuned damper was found."""

    needs: list[Need]
    dampers: list[TunedDamper]
    confirmed: bool
    confirmation: dict[str, Point]
    envelope: Envelope | None
    case: dict[str, Any] | None


class Results(Record):
    """`occupancy_limit` is None if no deciding model finds a limit up to `searched_up_to`."""

    format: Literal[1]
    version: str
    name: str
    verdict: Literal["pass", "fail", "cannot tell"]
    passed: bool
    reasons: list[str]
    design_walkers: int
    probability: float
    confidence: float
    occupancy_limit: int | None
    critical_walkers: float | None
    governing_model: str | None
    searched_up_to: int
    comfort_limits: list[float]
    onset_level: float
    models: list[ModelResult]
    envelope: Envelope
    guides: list[Guide]
    checks: list[Check]
    guide_values: dict[str, dict[str, Any]]
    remedy: Remedy | None
    warnings: list[str]
    step: float
    runs: int
    seeds: tuple[int, int]
    case: dict[str, Any]


def load_results(path: str | Path) -> Results:
    """Open a `results.json` written by this or any earlier release."""
    text = decode(read_bytes(Path(path), limits.TABLE_BYTES), Path(path))
    try:
        data = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: not valid JSON: {error}") from None
    if isinstance(data, dict) and isinstance(data.get("format"), int) and data["format"] > FORMAT:
        raise InputError(f"{path}: format: this release reads format {FORMAT}; upgrade crowdsway")
    try:
        return Results.model_validate(data)
    except ValidationError as error:
        raise InputError(explain(error, str(path), "")) from None
