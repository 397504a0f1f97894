"""Which of an export's analyses and modes become the case."""

from collections.abc import Sequence

import numpy as np

from crowdsway.errors import InputError
from crowdsway.importing.export import ANY_ANALYSIS, Export, FeMode, mode_key
from crowdsway.importing.options import ImportOptions
from crowdsway.importing.shapes import DeckShape

LEAST_LATERAL_SHARE = 0.05
HIGHEST_FREQUENCY = 3.0
RIGID_BODY_FREQUENCY = 0.01


def complete_modes(export: Export, options: ImportOptions) -> list[FeMode]:
    """One analysis's modes that have a shape and a frequency, from the lowest.

    A mode that lacks one of the two stops the import if it could matter.
    """
    modes = _one_analysis(export, options)
    named = {mode_key(str(name)) for name in options.modes}
    shaped = [mode for mode in modes if mode.translations or mode.along_deck]
    if not shaped:
        raise InputError(
            ". ".join([f"no modes: found no mode shapes{_printed(modes)}", *export.notes])
        )
    if not export.points and any(mode.translations for mode in shaped):
        raise InputError(
            "no geometry: add the file with the nodes' coordinates, such as Abaqus's .inp, "
            "Nastran's bulk data or Ansys's NLIST"
        )
    for mode in modes:
        matters = mode_key(mode.name) in named if named else True
        if mode.frequency is None and mode in shaped and matters:
            cause = f"no frequency for {mode.name!r}: add the table of frequencies"
            raise InputError(
                ". ".join([f"{cause}, or choose the others with --modes", *export.notes])
            )
        low = RIGID_BODY_FREQUENCY < (mode.frequency or 0.0) <= HIGHEST_FREQUENCY
        if mode not in shaped and matters and (low or named):
            raise InputError(
                f"{mode.name}, at {mode.frequency or 0:.4g} Hz, has no shape, and it may be the "
                "one that sways. Export it too, or choose the others with --modes"
            )
    usable = [mode for mode in shaped if mode.frequency is not None]
    if not usable:
        raise InputError(f"--modes: there is no Mode {min(named)}")
    return sorted(usable, key=lambda mode: mode.frequency or 0.0)


def kept_modes(modes: list[FeMode], shares: list[float], named: Sequence[str]) -> list[int]:
    """The modes named, else the lateral ones that walking can reach, else the lowest of them."""
    if named:
        places = {mode_key(mode.name): index for index, mode in enumerate(modes)}
        keys = list(dict.fromkeys(mode_key(str(name)) for name in named))
        if unknown := [key for key in keys if key not in places]:
            raise InputError(f"--modes: there is no Mode {unknown[0]}")
        return [places[key] for key in keys]
    hertz = [mode.frequency or 0.0 for mode in modes]
    lateral = [
        k
        for k, share in enumerate(shares)
        if share >= LEAST_LATERAL_SHARE and hertz[k] > RIGID_BODY_FREQUENCY
    ]
    if not lateral:
        listing = "; ".join(
            f"{m.name}, {f:.4g} Hz, {s:.0%}"
            for m, f, s in zip(modes[:12], hertz, shares, strict=False)
        )
        raise InputError(f"no mode moves the deck laterally ({listing}). Check --up and --lateral")
    return [k for k in lateral if hertz[k] <= HIGHEST_FREQUENCY] or lateral[:1]


def with_strong_modes(kept: list[int], modes: list[FeMode], shapes: list[DeckShape]) -> list[int]:
    """Add any mode of little lateral share in which a crowd acts about as strongly as in these."""
    strengths = [
        np.trapezoid(shape.values**2, shape.distance) / (mode.mass or 1.0)
        for mode, shape in zip(modes, shapes, strict=True)
    ]
    least = max(strengths[k] for k in kept) / 2
    low = [RIGID_BODY_FREQUENCY < (mode.frequency or 0.0) <= HIGHEST_FREQUENCY for mode in modes]
    strong = [
        k
        for k, shape in enumerate(shapes)
        if low[k] and shape.share > 1e-3 and strengths[k] > least
    ]
    return sorted({*kept, *strong})


def _one_analysis(export: Export, options: ImportOptions) -> list[FeMode]:
    analyses: dict[str, list[FeMode]] = {}
    for mode in export.modes.values():
        analyses.setdefault(mode.analysis, []).append(mode)
    unnamed = analyses.pop(ANY_ANALYSIS, [])
    if options.analysis is not None:
        chosen = [name for name in analyses if name.casefold() == str(options.analysis).casefold()]
        if not chosen:
            known = ", ".join(analyses) or "none by name"
            raise InputError(
                f"--analysis: there is no {options.analysis!r}; the files hold {known}"
            )
    else:
        named = {mode_key(str(name)) for name in options.modes}
        keys = {name: {mode_key(mode.name) for mode in modes} for name, modes in analyses.items()}
        chosen = [name for name in analyses if named <= keys[name]] or list(analyses)
    if len(chosen) > 1:
        listing = "; ".join(f"{name}{_printed(analyses[name][:3], False)}" for name in chosen[:8])
        raise InputError(
            f"the files hold {len(chosen)} modal analyses, such as the empty and the loaded "
            f"bridge: {listing}. Choose the empty bridge's with --analysis"
        )
    return _joined(analyses[chosen[0]], unnamed) if chosen else unnamed


def _joined(modes: list[FeMode], unnamed: list[FeMode]) -> list[FeMode]:
    """A table that names no analysis adds to the chosen one's modes."""
    by_name = {mode.name: mode for mode in modes}
    for extra in unnamed:
        mode = by_name.setdefault(extra.name, extra)
        hertz = mode.frequency, extra.frequency
        if hertz[0] and hertz[1] and abs(hertz[0] - hertz[1]) > 0.01 * hertz[0]:
            raise InputError(f"{mode.name} has two frequencies, {hertz[0]:g} and {hertz[1]:g} Hz")
        if extra.translations and not mode.translations:
            mode.in_node_axes = extra.in_node_axes
        for name, value in vars(extra).items():
            own = getattr(mode, name)
            if own is None or (name in ("translations", "rotations") and not own):
                setattr(mode, name, value)
    return list(by_name.values())


def _printed(modes: list[FeMode], with_masses: bool = True) -> str:
    listed = [
        f"{mode.name} at {mode.frequency:.5g} Hz"
        + (f" with a generalized mass of {mode.mass:.5g}" if mode.mass and with_masses else "")
        for mode in modes[:12]
        if mode.frequency is not None
    ]
    return f"{', only' * with_masses} ({', '.join(listed)})" if listed else ""
