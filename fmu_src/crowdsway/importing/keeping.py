"""Which modes get a lateral shape in the case, and which a vertical one."""

from crowdsway.errors import InputError
from crowdsway.importing.export import FeMode
from crowdsway.importing.options import ImportOptions
from crowdsway.importing.selection import LEAST_LATERAL_SHARE, kept_modes, with_strong_modes
from crowdsway.importing.shapes import DeckShape
from crowdsway.importing.vertical import vertical_modes


def kept_by_direction(
    found: list[FeMode],
    sideways: list[DeckShape],
    upright: list[DeckShape],
    options: ImportOptions,
    notes: list[str],
) -> tuple[list[int], list[int]]:
    """The indices of the modes that get a lateral shape, and of those that get a vertical one."""
    shares = [shape.share for shape in sideways]
    if options.modes:
        named = kept_modes(found, shares, options.modes)
        vertical = vertical_modes(found, upright, named)
        lateral = [k for k in named if shares[k] > (1e-3 if k in vertical else 1e-12)]
        if still := [found[k].name for k in named if k not in lateral + vertical]:
            raise InputError(f"--modes: {still[0]} does not move the deck laterally or vertically")
        return lateral, vertical
    vertical = vertical_modes(found, upright, [])
    if vertical and not options.lateral and max(shares) < LEAST_LATERAL_SHARE:
        notes += [
            "No mode moves the deck laterally, so its sway cannot be checked. Export more modes, "
            "or check --up"
        ] * (not options.vertical)
        return [], vertical
    lateral = with_strong_modes(kept_modes(found, shares, ()), found, sideways)
    counted = len(options.modal_mass) == len(lateral) > 1

    def is_known(mode: FeMode) -> bool:
        has_mass = not counted and bool(options.modal_mass or mode.mass is not None)
        return has_mass and bool(options.damping or mode.damping_ratio is not None)

    if unknown := [k for k in vertical if k not in lateral and not is_known(found[k])]:
        names = ", ".join(found[k].name for k in unknown)
        notes.append(
            f"Vertical vibration is left out: give the damping and modal mass of {names} too"
        )
        return lateral, []
    return lateral, vertical
