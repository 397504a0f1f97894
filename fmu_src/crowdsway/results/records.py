"""The parts of an assessment's results. SI units; densities are in persons/m².

A field with a default may be missing from results of an earlier format. A `direction` is that of
the motion, and `load_direction` is given only where the load acts in another.
"""

from typing import Any, Literal, Self

from pydantic import BaseModel, ConfigDict

from crowdsway.choices import Comfort, Direction

Status = Literal["pass", "fail", "assess", "not applicable"]
Verdict = Literal["pass", "fail", "cannot tell"]
RemedyKind = Literal["damping", "dampers", "dashpots"]
Cause = Literal["instability", "comfort", "guide"]


def titled(guide: str, direction: Direction, load: Direction | None = None) -> str:
    """A guide's name, which alone means its lateral check."""
    if load:
        return f"{guide}, {direction} under the {load} load"
    return guide if direction == "lateral" else f"{guide}, {direction}"


class Record(BaseModel):
    """A frozen part of the results."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class Limit(Record):
    """The density up to which a walker model or a guide (the `source`) is met, and what sets it.

    `walkers` is what that density means on all the crowded deck. `stretch` is the shortest run of
    spans on which the crowd alone has the same limit within 2 %, and holds `stretch_walkers`.
    It is met if it reaches the density `required`.
    """

    density: float
    walkers: int
    source: str
    cause: Cause
    mode: int
    stretch: tuple[float, float]
    stretch_walkers: int
    direction: Direction = "lateral"
    load_direction: Direction | None = None
    required: float | None = None

    @property
    def title(self) -> str:
        """Of its source."""
        return titled(self.source, self.direction, self.load_direction)


class Check(Record):
    """One guide, one mode, one traffic class, with or without the crowd's mass.

    The row is for the crowd on its worst `stretch`, at the worst resonance in which the mode has a
    part. `whole_deck_result` is the guide's literal figure: this mode alone, with the crowd on all
    of the deck. The check is met if `utilisation` is at most 1, and it enters the verdict if it is
    `design` and `governs`.
    """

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
    direction: Direction = "lateral"
    governs: bool = True
    density: float | None = None
    stretch: tuple[float, float] | None = None
    utilisation: float | None = None
    whole_deck_result: float | None = None
    load_direction: Direction | None = None

    @property
    def title(self) -> str:
        """Of its guide."""
        return titled(self.guide, self.direction, self.load_direction)


class Guide(Record):
    """How a guide's check is made. `relation` is how result and limit must compare."""

    name: str
    formula: str
    quantity: str
    relation: str
    validity: str
    sourcing: str
    governs: bool = True
    comfort_class: str | None = None
    direction: Direction = "lateral"
    load_direction: Direction | None = None

    @property
    def title(self) -> str:
        """Its name in tables."""
        return titled(self.name, self.direction, self.load_direction)


class Situation(Record):
    """A crowd of some `density`, or a group that crosses the empty deck, with its own verdict.

    `vertical`, `lateral` and `longitudinal` are the largest accelerations anywhere on the walkway,
    with that crowd or a smaller one. They are None where no mode moves that way, and 0 where the
    guide has no load at the bridge's frequencies. `comfort` is the level asked for, or the one that
    the UK annex's limit stands for. `traffic` is the guide's first class that covers this
    crowd, and `limits` has the lowest limit on the acceleration in each direction.

    `checks` has the worst row of each check. Where other modes or devices enter that row, `bare`
    has the same check on its mode alone, without devices.
    """

    name: str
    density: float
    comfort: Comfort
    verdict: Verdict
    vertical: float | None
    lateral: float | None
    longitudinal: float | None
    comfort_reached: Comfort | Literal["unacceptable"]
    stable: bool
    walkers: int
    is_group: bool = False
    traffic: str | None = None
    limits: dict[Direction, float] = {}
    checks: list[Check] = []
    bare: list[Check] = []


class BasisVerdict(Record):
    """What the verdict would be under one basis, and the checks that would not be met."""

    basis: str
    verdict: Verdict
    unmet: list[str]


class ShiftCurve(Record):
    """A situation's largest acceleration in one direction, as all frequencies shift by a share."""

    situation: str
    direction: Direction
    shifts: list[float]
    accelerations: list[float]


class CrowdCurve(Record):
    """The largest acceleration in one direction that the deciding loads give at each density."""

    direction: Direction
    densities: list[float]
    accelerations: list[float]


class ModeSummary(Record):
    """A mode with a peak of 1 on the walkway, and the lowest limit of all that decides for it.

    It moves in `directions`, and most in `direction`. `with_dampers` is the lowest damping ratio of
    its resonances, and `peak_acceleration` the largest in its rows that enter the verdict.
    """

    mode: int
    name: str | None
    frequency: float
    modal_mass: float
    damping_ratio: float
    with_dampers: float
    walker_models_decide: bool
    limit: Limit | None
    direction: Direction = "lateral"
    directions: list[Direction] = []
    peak_acceleration: float | None = None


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
    density: float | None = None


class ResponsePoint(Record):
    """The closed form on the bridge as given: m/s² at the deck's liveliest point."""

    density: float
    walkers: float
    rms: float
    peak: float


class CrossCheck(Record):
    """Runs beside the closed form, as the modes' rms acceleration in the `runs` that settled.

    `error` is the standard error of `ratio`, which is runs over closed form.
    """

    density: float
    runs: int
    closed_form: float
    ratio: float
    error: float
    agrees: bool


class ModelResult(Record):
    """One walker model. A crowd size of None means that no onset was found.

    For a linear model `critical_walkers` is the eigenvalue limit on the bridge as given, and
    `sample_limits` that on each drawn bridge; either may lie past `Results.searched_up_to`, and
    `critical_range` spans the middle 90 % of them. Otherwise it is the first size in `points` at
    which most runs lock, and `quiet_walkers` the size before. Sizes are for all the crowded deck.
    `stable` is its limit by instability alone; `limit` may be lower, by comfort.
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
    critical_range: tuple[float | None, float | None] | None = None
    limit: Limit | None = None
    lowered_by_runs: bool = False
    response: list[ResponsePoint] = []
    cross_checks: list[CrossCheck] = []
    cannot_tell: str | None = None
    stable: Limit | None = None

    def limited_to(self, limit: Limit | None) -> Self:
        """The result with a limit, in all the forms that it takes."""
        walkers, cause = (limit.walkers, limit.cause) if limit else (None, None)
        return self.model_copy(
            update={"limit": limit, "occupancy_limit": walkers, "limited_by": cause}
        )


class Envelope(Record):
    """The deck's peak acceleration in consecutive slices of one run."""

    time: list[float]
    acceleration: list[float]


class TunedDamper(Record):
    """`stroke` (m) and `force` (N) are amplitudes under the `load` that gives the largest stroke.

    `tolerance` is the range of relative tuning errors, in all dampers at once, with which the
    bridge as given still meets the governing guides and stays stable.
    """

    mode: int
    position: float
    mass: float
    mass_ratio: float
    frequency: float
    damping_ratio: float
    stroke: float
    tolerance: tuple[float, float]
    stiffness: float | None = None
    coefficient: float | None = None
    force: float | None = None
    load: str | None = None
    direction: Direction = "lateral"
    offset: float = 0.0


class ViscousDamper(Record):
    """A dashpot to the ground, with its stroke and force as for a tuned damper."""

    position: float
    coefficient: float
    stroke: float
    force: float
    load: str
    direction: Direction = "lateral"
    offset: float = 0.0


class Need(Record):
    """A mode's own damping ratio, and the one with which the bridge passes, any dampers staying."""

    mode: int
    present: float
    needed: float
    reason: str


class Obstacle(Record):
    """Why a `remedy` cannot serve: at its utmost, `mode` still fails.

    It is `too little` at a damping ratio, kg or N s/m of `utmost`, where the best that was found
    left this `utilisation`. The mode may also be `out of reach` of the positions allowed, or need
    `too many` devices.
    """

    remedy: RemedyKind
    cause: Literal["too little", "out of reach", "too many"]
    mode: int
    utmost: float = 0.0
    utilisation: float | None = None


class Outcome(Record):
    """The findings on the bridge with one remedy, to set beside those without it.

    Devices have a `frequency_margin`. Only the first of the remedies that were found has curves.
    """

    remedy: RemedyKind
    verdict: Verdict
    doubts: list[str]
    stable_density: float | None
    situations: list[Situation]
    frequency_margin: float | None = None
    shift_curves: list[ShiftCurve] = []
    crowd_curves: list[CrowdCurve] = []


class Remedy(Record):
    """Three ways to pass, each enough on its own: more damping, tuned dampers, or dashpots.

    `case` is the bridge with the tuned dampers and `dashpot_case` that with the dashpots; each is
    None if nothing practical was found. Unless `needs_confirmed`, no ratio that can be built is
    enough, and the needs are the highest tried. `obstacles` says why each of the three failed.
    A remedy is `scattered` if a walker model has tried it on the drawn bridges. `advice` is on the
    bridge with the tuned dampers. `outcomes` has the findings with each remedy, the dampers first.
    """

    needs: list[Need]
    dampers: list[TunedDamper]
    confirmed: bool
    confirmation: dict[str, Point]
    envelope: Envelope | None
    case: dict[str, Any] | None
    needs_confirmed: bool = False
    dashpots: list[ViscousDamper] = []
    dashpot_case: dict[str, Any] | None = None
    obstacles: list[Obstacle] = []
    scattered: bool = True
    advice: list[str] = []
    outcomes: list[Outcome] = []


class SwayPoint(Record):
    """The least and the most over the step-timing law's variants, as amplitudes in m and m/s².

    Both are None if the sway does not level off in every variant.
    """

    density: float
    walkers: int
    amplitude: tuple[float, float] | None
    acceleration: tuple[float, float] | None


class Sway(Record):
    """How far a failing bridge would sway. It never decides; `remarks` say where it is silent."""

    points: list[SwayPoint]
    remarks: list[str]


class VerticalResponse(Record):
    """Runs of vertical walkers on the bridge as given, which inform only. In m/s²."""

    density: float
    walkers: int
    rms: float
    median_peak: float
    highest_peak: float
