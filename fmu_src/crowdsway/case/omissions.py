"""What a crowd that acts in one direction leaves out of a bridge that moves in several."""

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
from scipy.linalg import eigh

from crowdsway.case import deck, surface
from crowdsway.case.schema import Case
from crowdsway.choices import DIRECTIONS, Direction

NOTABLE_SHIFT = 0.01
NOTABLE_SHARE = 1e-3
"""Of a resonance's mean square motion. With less in a direction, it does not move that way."""


@dataclass(frozen=True)
class MissingMass:
    """The crowd's `mass` (kg), to be spread over `stretch` (m) in each of `directions`.

    It changes the frequency of `mode` (from 1) most, by the share `frequency_shift`.
    """

    directions: list[Direction]
    mass: float
    mass_per_m2: float | None
    stretch: tuple[float, float]
    mode: int
    mode_name: str
    frequency_shift: float

    def to_dict(self) -> dict[str, Any]:
        """The numbers, as `--json` prints them."""
        return asdict(self)


def omissions(case: Case) -> list[str]:
    """One message for each thing that `case.toward()` loses and that matters to its crowd."""
    found = [_mass_advice(case, mass)] if (mass := missing_mass(case)) else []
    return [f"{case.source}: {message}" for message in found + _devices_left_out(case)]


def missing_mass(case: Case) -> MissingMass | None:
    """The crowd's mass in the other directions, if it shifts a resonance that the crowd feels.

    Resonances come from the whole mass matrix, so it is all one how repeated modes are mixed.
    """
    bridge, pushes = case.bridge, case.crowd.pushes
    others = [way for way in DIRECTIONS if way != pushes and case.mode_numbers(way)]
    if bridge.loaded or not others:  # A loaded bridge's frequencies hold the crowd already.
        return None
    mass = case.most_walkers * case.crowd.properties["mass"].centre
    scale = np.array([mode.modal_mass for mode in bridge.modes]) ** -0.5
    products = {
        way: surface.mean_products(bridge, way, case.stretch) * np.outer(scale, scale)
        for way in (pushes, *others)
    }
    inertia = np.eye(scale.size) + mass * np.sum([products[way] for way in others], axis=0)
    vectors = eigh(np.diag([mode.hertz**2 for mode in bridge.modes]), inertia)[1]
    vectors /= np.linalg.norm(vectors, axis=0)
    squares = {way: (vectors * (own @ vectors)).sum(axis=0) for way, own in products.items()}
    moves = {way: own > NOTABLE_SHARE * sum(squares.values()) for way, own in squares.items()}
    # Each shape is set against itself on the empty bridge, so frequencies may pass each other.
    shifts = ((vectors * (inertia @ vectors)).sum(axis=0) ** -0.5 - 1) * moves[pushes]
    if not (shifted := shifts < -NOTABLE_SHIFT).any():
        return None
    number = 1 + int(np.abs(vectors[:, shifts.argmin()]).argmax())
    return MissingMass(
        directions=[way for way in others if moves[way][shifted].any()] or others,
        mass=mass,
        mass_per_m2=mass / case.area if case.area else None,
        stretch=case.stretch,
        mode=number,
        mode_name=case.mode_name(number),
        frequency_shift=float(shifts.min()),
    )


def _mass_advice(case: Case, missing: MissingMass) -> str:
    ways = " and ".join(missing.directions)
    density = f" ({missing.mass_per_m2:.3g} kg/m²)" if missing.mass_per_m2 else ""
    where = " from {:g} to {:g} m".format(*missing.stretch) if case.crowd.stretch else ""
    return (
        f"crowd: these walkers act only in the {case.crowd.pushes} direction, but the {ways} mass "
        f"of {case.most_walkers} of them would lower the frequency of {missing.mode_name} by "
        f"{-100 * missing.frequency_shift:.1f} %. Unless your model has it already, add "
        f"{missing.mass:.0f} kg{density} over the walkway{where}, as {ways} mass only"
    )


def _devices_left_out(case: Case) -> list[str]:
    bridge, pushes, numbers = case.bridge, case.crowd.pushes, case.mode_numbers()
    least, found = deck.NEGLIGIBLE * surface.largest_motion(bridge), []
    for key in ("dampers", "dashpots"):
        devices = getattr(bridge, key)
        moves = np.abs(surface.at_devices(bridge, devices)) > least[:, None]
        for index, device in enumerate(devices):
            names = [case.mode_name(number) for number in numbers if moves[number - 1, index]]
            if names and device.direction != pushes:
                found.append(
                    f"bridge.{key}[{index + 1}]: it is {device.direction}, so it is left out under "
                    f"this {pushes} crowd, though it acts on {', '.join(names)}. Only check and "
                    "assess count it"
                )
    return found
