"""Values that are valid but probably not what was meant."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from crowdsway.case import nodes, surface
from crowdsway.case.assessment import Assessment
from crowdsway.case.bridge import Bridge, mode_name
from crowdsway.case.crowd import Crowd
from crowdsway.case.ports import Ports
from crowdsway.case.run import Run
from crowdsway.choices import DIRECTIONS
from crowdsway.walkers.population import JAM_DENSITY

LIGHTEST_DECK = 60.0
"""kg/m. Even narrow aluminium and composite decks weigh more."""
HEAVIEST_DECK = 20_000.0
"""kg/m² of walkway, which is eight metres of solid concrete."""
HIGH_DAMPING, IMPLAUSIBLE_DAMPING = 0.1, 0.15
FASTEST_GAIT = 1.3
STEPS_A_PERIOD = 30
"""At this many steps a period the extrapolated inputs are 2 % too large."""
MISSED_ACROSS = 0.01
"""Of a mode's mean square, and so of the crowd's effect on it."""
_IF_MEANT = "If it is meant, give the mode confirmed = true"


class CaseWarning(UserWarning):
    """A case is valid but doubtful."""


class Described(Protocol):
    """What is looked at of a case, which itself calls for these warnings."""

    bridge: Bridge
    crowd: Crowd
    ports: Ports
    run: Run
    assess: Assessment

    @property
    def source(self) -> str: ...
    @property
    def area(self) -> float | None: ...
    @property
    def most_walkers(self) -> int: ...


@dataclass(frozen=True)
class Slip:
    """The message starts with the key. `flatters` indexes a mode that it makes look too good.

    That mode may really be `lighter` by this factor, and so lower under a crowd.
    """

    message: str
    flatters: int | None = None
    lighter: float = 1.0


def case_warnings(case: Described) -> list[str]:
    """One message for each doubtful value, naming the file and the key."""
    return [f"{case.source}: {slip.message}" for slip in find_slips(case)]


def find_slips(case: Described) -> list[Slip]:
    """Every doubtful value."""
    return [*_modes(case), *_dampers(case), *_coarse_step(case), *_crowd(case), *_ports(case)]


def _modes(case: Described) -> Iterator[Slip]:
    deck = 0.0, case.bridge.span
    squares = sum(surface.mean_products(case.bridge, one, deck).diagonal() for one in DIRECTIONS)
    for index, (mode, square) in enumerate(
        zip(case.bridge.modes, np.maximum(squares, 1e-70), strict=True)
    ):
        if mode.confirmed:
            continue
        key, ratio = f"bridge.modes[{index + 1}]", mode.damping_ratio
        if ratio >= HIGH_DAMPING:
            yield Slip(
                f"{key}.damping_ratio: {ratio:g} means {100 * ratio:g} % of critical, which no "
                f"bridge has without dampers; for {ratio:g} % write {ratio / 100:g}. {_IF_MEANT}",
                index if ratio >= IMPLAUSIBLE_DAMPING else None,
            )
        per_metre = mode.modal_mass / (square * (case.bridge.length or 30.0))
        start = f"{key}.modal_mass: {mode.modal_mass:g} kg makes a deck of"
        if per_metre < LIGHTEST_DECK:
            yield Slip(
                f"{start} {per_metre:.2g} kg/m. Is it in tonnes, or for a shape scaled otherwise?"
            )
        if per_metre > HEAVIEST_DECK * max(case.bridge.area(deck) / case.bridge.span, 2.5):
            yield Slip(
                f"{start} {per_metre / 1000:,.0f} t/m. Were kilograms taken for tonnes, or is it "
                f"for a shape scaled otherwise? {_IF_MEANT}",
                index,
                lighter=1000.0,
            )


def _dampers(case: Described) -> Iterator[Slip]:
    modes = case.bridge.modes
    if not (modes and case.bridge.dampers):
        return
    masses, hertz = np.transpose([(mode.modal_mass, mode.hertz) for mode in modes])
    # What a damper weighs to each mode. It matters to those near its own frequency.
    ratios = surface.at_devices(case.bridge, case.bridge.dampers) ** 2 / masses[:, None]
    for number, damper in enumerate(case.bridge.dampers, 1):
        key = f"bridge.dampers[{number}]"
        apart = np.abs(np.log(hertz / damper.frequency))
        shares = damper.mass * ratios[:, number - 1] * (apart <= max(apart.min(), math.log(2)))
        if shares.max() > 1:
            yield Slip(
                f"{key}.mass: {damper.mass:g} kg is more than the modal mass that it is "
                "tuned to. Were kilograms taken for tonnes?",
                int(shares.argmax()),
            )
        if not any(mode.along(damper.direction) for mode in modes):
            yield Slip(
                f"{key}.direction: no mode is {damper.direction}, so this damper does nothing"
            )
        if damper.damping_ratio > 1:
            yield Slip(
                f"{key}.damping_ratio: {damper.damping_ratio:g} locks the damper to the deck; "
                f"for {damper.damping_ratio:g} % write {damper.damping_ratio / 100:g}"
            )


def _crowd(case: Described) -> Iterator[Slip]:
    largest, design = case.most_walkers, case.assess.design_density
    if case.area and largest > JAM_DENSITY * case.area:
        yield Slip(
            f"crowd.walkers: {largest / case.area:.3g} per m² is a jam, in which nobody walks"
        )
    modes, walker = case.bridge.modes, case.crowd.properties
    lowest = modes.index(min(modes, key=lambda mode: mode.hertz)) if modes else None
    if "gait_frequency" in walker and walker["gait_frequency"].centre > FASTEST_GAIT:
        yield Slip(
            f"crowd.gait_frequency: {walker['gait_frequency'].centre:g} Hz is running. It is the "
            "frequency of the sway, half the footfall rate",
            lowest,
        )
    if "damping" in walker and walker["damping"].centre >= 0:
        yield Slip("crowd.damping: a walker who feeds sway has a negative value", lowest)
    if (case.crowd.density or 0.0) > design:
        yield Slip(
            f"crowd.density: {case.crowd.density:g} per m² is above assess.design_density = "
            f"{design:g}, which is what check and assess design for"
        )


def _ports(case: Described) -> Iterator[Slip]:
    bridge, ports = case.bridge, case.ports
    if ports.kind != "nodal" or not surface.varies_across(bridge, case.crowd.pushes):
        return
    missed = nodes.missed_across(bridge, ports)
    if missed[index := int(missed.argmax())] > MISSED_ACROSS:
        cause, remedy = (
            ("these lines of nodes cannot follow the deck's bending across", "Add lines")
            if ports.offsets
            else ("one line of nodes cannot carry the deck's twist", "Give two lines or more")
        )
        yield Slip(
            f"ports.offsets: {cause}, so the crowd misses {missed[index]:.0%} of "
            f"{mode_name(index + 1, bridge.modes[index].name)}. {remedy}, or take modal ports"
        )


def _coarse_step(case: Described) -> Iterator[Slip]:
    direction = case.crowd.pushes
    rates = [(mode.hertz, "mode") for mode in case.bridge.modes if mode.along(direction)]
    properties = case.crowd.properties
    if "gait_frequency" in properties:
        rates.append(
            (properties["gait_frequency"].centre * (1 + (direction == "vertical")), "gait")
        )
    elif case.crowd.model == "van-der-pol":
        rates.append((properties["omega"].centre / (2 * math.pi), "gait"))
    hertz, what = max(rates, default=(0.0, ""))
    per_period = STEPS_A_PERIOD / (2 if case.run.input_timing == "predicted" else 1)
    if hertz * case.run.step * per_period > 1:
        yield Slip(
            f"run.step: {case.run.step:g} s is coarse for the {what} at {hertz:.3g} Hz; "
            f"{0.02 / hertz:.1g} s keeps the coupling error near 1 %"
        )
