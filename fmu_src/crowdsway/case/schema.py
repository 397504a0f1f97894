"""A whole case, and the checks that span its tables."""

import warnings
from collections.abc import Mapping, Sequence
from datetime import date
from pathlib import Path
from typing import Any, Literal, Self

from pydantic import (
    Field,
    PrivateAttr,
    StrictStr,
    ValidationError,
    field_validator,
    model_validator,
)

from crowdsway import limits
from crowdsway.arrays import plain
from crowdsway.case.assessment import Assessment
from crowdsway.case.bridge import MOTION_KEYS, Bridge, mode_name
from crowdsway.case.crowd import Crowd
from crowdsway.case.fields import Count, Section, problem
from crowdsway.case.messages import explain
from crowdsway.case.ports import Ports
from crowdsway.case.run import Run
from crowdsway.case.slips import CaseWarning, case_warnings
from crowdsway.choices import DIRECTIONS, Direction, check_choice
from crowdsway.errors import InputError
from crowdsway.walkers import GAITS

FORMAT = 1
FEWEST_STEPS_A_PERIOD = 6


class Reference(Section):
    """A published or observed onset. It is printed beside results and never used in them."""

    walkers: Count = Field(description="The crowd size")
    source: StrictStr = Field(description="Where it comes from")


class Report(Section):
    """The title block of the report. A field that is left out is a line to fill in by hand."""

    project: StrictStr | None = Field(None, description="Name or number")
    revision: StrictStr | Count | None = Field(None, description="Of this calculation")
    prepared_by: StrictStr | None = Field(None, description="Who made it, and when")
    checked_by: StrictStr | None = Field(None, description="Who checked it, and when")

    @field_validator("revision", mode="before")
    @classmethod
    def _as_typed(cls, given: Any) -> Any:
        """Without quotes, TOML reads a date or 1.2 as something else."""
        return str(given) if isinstance(given, date | float) else given


class Case(Section):
    """A bridge, a crowd and a run."""

    format: Literal[1] = Field(description="The version of the case format")
    name: StrictStr = Field("Unnamed case", description="The title of plots and reports")
    description: StrictStr = Field("", description="Free text")
    bridge: Bridge
    crowd: Crowd
    ports: Ports = Ports.model_validate({})
    run: Run = Run.model_validate({})
    assess: Assessment = Assessment.model_validate({})
    reference: Reference | None = None
    report: Report | None = None

    _source: str = PrivateAttr("case")
    _inputs: tuple[Path, ...] = PrivateAttr(())

    @classmethod
    def expand(cls, data: Any) -> Any:
        if (
            isinstance(data, dict)
            and isinstance(data.get("format"), int)
            and data["format"] > FORMAT
        ):
            raise problem("format", f"this release reads format {FORMAT}; upgrade crowdsway")
        return data

    @classmethod
    def from_dict(
        cls,
        data: Mapping[str, Any],
        source: str = "case",
        text: str = "",
        inputs: tuple[Path, ...] = (),
    ) -> Self:
        """Validate the tables of a case. `text` lets errors name a line of `source`.

        Doubtful values raise a `CaseWarning`.
        """
        return cls.validated(data, source, text, inputs)._with_warnings()

    @classmethod
    def validated(
        cls,
        data: Mapping[str, Any],
        source: str = "case",
        text: str = "",
        inputs: tuple[Path, ...] = (),
    ) -> Self:
        """`from_dict` without its warnings."""
        try:
            case = cls.model_validate(plain(dict(data)))
        except ValidationError as error:
            raise InputError(explain(error, source, text)) from None
        case._source, case._inputs = source, inputs
        return case

    def to_dict(self) -> dict[str, Any]:
        """The tables of a case file that needs no other file, with every default written out."""
        return self.model_dump(mode="json", exclude_none=True)

    def replace(self, **tables: Any) -> Self:
        """A validated copy with some keys changed: `replace(crowd={"walkers": 150})`.

        A key set to None is removed. `walkers` and `density` replace each other. A step or other
        setting of the scheme is used as given, so it ends `run.fast`. A doubtful value that the
        change brings in raises a `CaseWarning`.
        """
        return self.varied(**tables)._with_warnings(case_warnings(self))

    def with_mode(self, mode: int | str, **keys: Any) -> Self:
        """A validated copy with some keys of one mode changed: `with_mode(2, damping_ratio=0.02)`.

        `mode` is its number, counted from 1 as in reports, or its name.
        """
        modes = self.to_dict()["bridge"]["modes"]
        chosen = [one for number, one in enumerate(modes, 1) if mode in (number, one.get("name"))]
        if len(chosen) != 1:
            raise InputError(
                f"{self.source}: bridge.modes: {mode!r} is not the number (1 to {len(modes)}) or "
                "the name of one mode"
            )
        if keys.keys() & {"frequency", "angular_frequency"}:
            keys = {"frequency": None, "angular_frequency": None} | keys
        chosen[0].update(keys)
        return self.varied(bridge={"modes": modes})._with_warnings(case_warnings(self))

    def varied(self, **tables: Any) -> Self:
        """`replace` without its warnings."""
        # Tables that stay as they are need not be checked again.
        data = dict(self) | self.model_dump(mode="json", exclude_none=True, include=set(tables))
        if "assess" in tables and "design_density" not in self.assess.model_fields_set:
            del data["assess"]["design_density"]  # It follows the situations, which may change.
        if isinstance(tables.get("crowd"), dict) and tables["crowd"].keys() & {
            "walkers",
            "density",
        }:
            tables["crowd"] = {"walkers": None, "density": None} | tables["crowd"]
        if isinstance(tables.get("run"), dict) and tables["run"].keys() - {"duration"}:
            tables["run"] = {"fast": False} | tables["run"]
        for name, change in tables.items():
            if isinstance(change, dict):
                merged = (data.get(name) or {}) | change
                change = {key: value for key, value in merged.items() if value is not None}
            data[name] = change
        return self.validated(data, self._source, inputs=self._inputs)

    def on_basis(self, basis: str | None) -> Self:
        """The case with another design basis, if one is named."""
        return self if basis is None else self.varied(assess={"basis": basis})

    def with_gait(self, model: str, **keys: Any) -> Self:
        """The same crowd under another gait law, keeping the properties that both laws share."""
        shared = {item.name for item in GAITS[model].properties} if model in GAITS else set()
        dropped = {name: None for name in self.crowd.properties if name not in shared}
        dropped |= {} if "gait_frequency" in shared else {"pace_follows_density": None}
        return self.varied(crowd=dropped | {"model": model} | keys)

    def toward(self, direction: Direction | None = None) -> Self:
        """The modes, dampers and dashpots of one direction, by default the crowd's.

        That is the bridge as the FMUs see it. Each mode's `shape` is then its shape in that
        direction, on the walkway's middle line. A damper that acts in another is not counted.
        A mode that moves up the list takes its old number as its name, so `mode_name` stays true.
        """
        direction, bridge = direction or self.crowd.pushes, self.bridge
        check_choice("direction", direction, Direction)
        others = [key for way in DIRECTIONS if way != direction for key in MOTION_KEYS[way]]
        modes = []
        for place, number in enumerate(self.mode_numbers(direction), 1):
            one = bridge.modes[number - 1]
            keys: dict[str, Any] = dict.fromkeys(others) | {"shape": one.shapes.get(direction)}
            if place != number:
                keys["name"] = (one.name or "").strip() or str(number)
            modes.append(one.model_copy(update=keys))
        parts: dict[str, tuple[Any, ...]] = {"modes": tuple(modes)}
        for key in ("dampers", "dashpots"):
            parts[key] = tuple(one for one in getattr(bridge, key) if one.direction == direction)
        if bridge.modes and not parts["modes"]:
            hint = '. For vertical vibration, use check or crowd.model = "vertical"'
            hint *= direction == "lateral"
            raise InputError(f"{self.source}: bridge.modes: no mode has a {direction} shape{hint}")
        return self.model_copy(update={"bridge": bridge.model_copy(update=parts)})

    def mode_numbers(self, direction: Direction | None = None) -> list[int]:
        """Of the modes that move in a direction, by default the crowd's; counted from 1."""
        direction = direction or self.crowd.pushes
        return [k for k, mode in enumerate(self.bridge.modes, 1) if mode.along(direction)]

    def mode_name(self, number: int) -> str:
        """What a person calls the mode with this number: its own name, if it has one."""
        return mode_name(number, self.bridge.modes[number - 1].name)

    @property
    def source(self) -> str:
        """Where the case came from, for messages."""
        return self._source

    @property
    def inputs(self) -> tuple[Path, ...]:
        """The files that the case was read from. No output may overwrite them."""
        return self._inputs

    @property
    def stretch(self) -> tuple[float, float]:
        """Where the crowd is, in m along the deck."""
        return self.crowd.stretch or (0.0, self.bridge.span)

    @property
    def area(self) -> float | None:
        """The crowded area in m², if the case gives the deck's size."""
        if not (self.bridge.width and self.bridge.length):
            return None
        return self.bridge.area(self.stretch)

    @property
    def walkers(self) -> int:
        """The crowd's size at the start, however it was given."""
        if self.crowd.density is None:
            return self.crowd.walkers or 0
        return round(self.crowd.density * (self.area or 0.0))

    @property
    def most_walkers(self) -> int:
        """The crowd's size at the top of its schedule."""
        return max([self.walkers, *(stage.walkers for stage in self.crowd.schedule)])

    def needs_modes(self) -> None:
        """Refuse a case that describes a crowd for an FE host but no bridge."""
        if not self.bridge.modes:
            raise InputError(f"{self.source}: bridge.modes: this needs at least one mode")

    def __repr__(self) -> str:
        bridge = self.bridge
        parts = [f"{len(bridge.modes)} mode(s)", f"{self.walkers} {self.crowd.model} walkers"]
        if devices := len(bridge.dampers) + len(bridge.dashpots):
            parts.insert(1, f"{devices} damper(s) or dashpot(s)")
        return f"<Case {self.name!r:.60}: {', '.join(parts)}>"

    __str__ = __repr__

    def _with_warnings(self, given_before: Sequence[str] = ()) -> Self:
        for message in case_warnings(self):
            if message not in given_before:
                warnings.warn(message, CaseWarning, stacklevel=3)
        return self

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        bridge, crowd, ports = self.bridge, self.crowd, self.ports
        if not bridge.modes and ports.kind != "nodal":
            raise problem("bridge.modes", "give at least one mode, or nodal ports")
        by_density = crowd.density is not None or crowd.speed_follows_density
        by_density |= crowd.pace_follows_density
        moves = crowd.properties["speed"].centre > 0
        if not bridge.length and (
            by_density or moves or crowd.stretch or ports.count or ports.positions
        ):
            raise problem("bridge.length", "the value is missing")
        if by_density and not bridge.width:
            raise problem("bridge.width", "the value is missing; a density needs it")
        if self.walkers > limits.WALKERS:
            raise problem("crowd.density", f"gives more than the limit of {limits.WALKERS} walkers")
        for key, at in (
            ("crowd.stretch", self.stretch),
            ("ports.positions", ports.positions),
            ("assess.damper_positions", [last for _, last in self.assess.damper_positions or ()]),
            ("assess.dashpot_positions", self.assess.dashpot_positions),
        ):
            if at and max(at) > bridge.span * (1 + 1e-9):
                raise problem(key, f"beyond the deck's {bridge.span:g} m")
        ports.check_offsets(bridge)
        if bridge.loaded and crowd.schedule:
            raise problem("bridge.loaded", "a loaded bridge cannot follow crowd.schedule")
        lowest = min((mode.hertz for mode in bridge.modes), default=0.0)
        if lowest * self.run.step * FEWEST_STEPS_A_PERIOD > 1:
            raise problem(
                "run.step",
                f"{self.run.step:g} s is too coarse for the mode at {lowest:.3g} Hz; "
                f"use {0.02 / lowest:.1g} s or less",
            )
        return self
