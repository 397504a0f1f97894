"""Generated footbridges: an import is right within 2 %, or it asks."""

import os

import numpy as np
import pytest

import crowdsway
import footbridges
from crowdsway.importing.conversion import convert
from crowdsway.importing.deck.finding import DeckQuestionError
from footbridges import KINDS, Placing
from support import needs

SEEDS = int(os.environ.get("BRIDGE_SEEDS", 2))


def solved(kind, seed, source, folder):
    """The model, its Hz and shapes, and a function that imports it with further options."""
    random = np.random.default_rng([seed, KINDS.index(kind)])
    model = kind(random)
    placing = Placing.drawn(random, model)
    if source == "calculix":
        hertz, shapes = footbridges.in_calculix(model, placing, folder, expanded=seed % 3 != 2)
        files = [folder / "bridge.frd", *[folder / "bridge.inp"] * (seed % 2)]
        options = lambda keys: crowdsway.ImportOptions(**placing.options, **keys)  # noqa: E731
        return model, placing, hertz, shapes, lambda **keys: convert(files, options(keys))
    hertz, shapes = footbridges.in_opensees(model)
    rows = [beam[:2] for beam in model.beams] + [shell[:4] for shell in model.shells]
    given = {
        "modal_masses": 1.0 if placing.metres == 1 else 1e-3,
        "labels": placing.labels,
        "elements": [
            [placing.labels[node] for node in row] for row in rows if source == "elements"
        ],
    }
    arrays = placing.points(model), shapes[..., :3] @ placing.turn.T, hertz
    return (
        *(model, placing, hertz, shapes),
        lambda **keys: crowdsway.import_arrays(*arrays, **given, **placing.options, **keys),
    )


def error(found, model, hertz, shapes):
    """The largest relative error in the length, or in a mode, of its own sway or 5 % of most.

    A lively mode that is left out counts as 1.
    """
    length, powers = footbridges.on_the_deck(model, shapes)
    errors = [found.case.bridge.length / length - 1]
    for mode in (mode for mode in found.case.bridge.modes if mode.shape):
        expected = powers[int(mode.name.split()[1]) - 1]
        own = footbridges.power(np.array(mode.shape.positions), np.array(mode.shape.values))
        errors.append((own / mode.modal_mass - expected) / max(expected, 0.05 * powers.max()))
    low = (hertz <= 3) & (powers > 0.2 * powers.max())
    kept = {mode.name for mode in found.case.bridge.modes if mode.shape}
    errors += [1.0 for k in np.flatnonzero(low) if f"Mode {k + 1}" not in kept]
    return np.abs(errors).max()


@pytest.mark.parametrize("source", ["calculix", "elements", "nodes"])
@pytest.mark.slow
def test_none_is_silently_wrong_and_four_in_five_need_no_option(tmp_path, source):
    needs("ccx" if source == "calculix" else "openseespy")
    wrong, asked = {}, []
    for kind in KINDS:
        for seed in range(SEEDS):
            model, _, hertz, shapes, imported = solved(kind, seed, source, tmp_path)
            middle = np.array([shapes[:, list(row), :3].mean(axis=1) for row in model.deck])
            squares = np.square(middle).sum(axis=0)
            if (squares[:, 1] < 0.01 * squares.sum(axis=1)).all():  # Too stiff to sway in these.
                assert "No mode moves the deck laterally" in imported().case.bridge.caveats[0]
                continue
            try:
                found = [imported()]
            except DeckQuestionError as question:
                asked.append((kind.__name__, seed))
                found = [imported(deck=k + 1) for k in range(len(question.candidates))]
            if not min((error(one, model, hertz, shapes) for one in found), default=1) < 0.02:
                wrong[kind.__name__, seed] = [error(one, model, hertz, shapes) for one in found]
    print(f"{source}: {len(KINDS) * SEEDS} bridges, asked for {len(asked)}: {asked}")
    assert wrong == {}
    assert len(asked) <= len(KINDS) * SEEDS / 5


@pytest.mark.parametrize(
    ("kind", "seed"),
    [
        pytest.param(footbridges.cable_stayed, 14, id="a pylon just past the end"),
        pytest.param(footbridges.cable_stayed, 19, id="a lively pylon just past the end"),
        pytest.param(footbridges.cable_stayed, 17, id="a pylon that hides the last support"),
        pytest.param(footbridges.cable_stayed, 68, id="a pylon between two girders"),
        pytest.param(footbridges.curved, 21, id="a last row but one that is cut in two"),
    ],
)
def test_nodes_alone_give_the_ends_of_the_deck(tmp_path, kind, seed):
    needs("openseespy")
    model, _, hertz, shapes, imported = solved(kind, seed, "nodes", tmp_path)
    assert error(imported(), model, hertz, shapes) < 0.02


@pytest.mark.parametrize("kind", [footbridges.curved, footbridges.half_through_truss])
def test_a_few_points_name_the_deck(tmp_path, kind):
    needs("openseespy")
    model, placing, hertz, shapes, imported = solved(kind, 3, "nodes", tmp_path)
    rows = np.linspace(0, len(model.deck) - 1, 4).astype(int)
    points = [placing.points(model)[model.deck[k]].mean(axis=0) for k in rows]
    assert error(imported(deck_points=points), model, hertz, shapes) < 0.02


def test_a_set_of_the_input_names_the_deck_of_expanded_beams(tmp_path):
    needs("ccx")
    model, placing, hertz, shapes, imported = solved(footbridges.tied_arch, 1, "calculix", tmp_path)
    found = imported(deck_set="walkway")
    assert error(found, model, hertz, shapes) < 0.02
    assert set(found.case.ports.nodes) <= {placing.labels[n] for row in model.deck for n in row}
