"""Decks that a plausible rule would take wrongly: each is asked about, and the answer is right."""

import numpy as np
import pytest

import crowdsway
from crowdsway.importing.deck.finding import DeckQuestionError

X = np.arange(0, 81.0, 2)
WAVE = np.sin(np.pi * X / 80)


def imported(lines, **options):
    """Each line is its x, y and z, and its sway. Lines in a tuple are joined by shells."""
    points, sway, elements = [], [], []
    for group in lines:
        for index, line in enumerate(group if isinstance(group, tuple) else [group]):
            *at, own = np.broadcast_arrays(*line)
            nodes = np.arange(own.size) + len(points)
            elements += np.column_stack([nodes[:-1], nodes[1:]]).tolist()
            if index:
                corners = [nodes[:-1], nodes[1:], nodes[1:] - own.size, nodes[:-1] - own.size]
                elements += np.column_stack(corners).tolist()
            points += np.transpose(at).tolist()
            sway += own.tolist()
    told = {"elements": elements, "modal_masses": 1e5, "damping": 0.005} | options
    return crowdsway.import_arrays(points, np.outer(sway, [0, 1, 0]), [0.9], **told).case.bridge


def slab(ys, z, sway):
    return tuple([X, y, z, sway] for y in ys)


SPINE = [X, 0, 0, WAVE]
MODELS = {
    "twin spines": [SPINE, [X, 8, 0, 0.1 * WAVE]],
    "twin slabs out of phase": [slab((-1.5, 0, 1.5), 0, WAVE), slab((6.5, 8, 9.5), 0, -0.9 * WAVE)],
    "a spine over a shell arch": [SPINE, slab((-1, 0, 1), -5 + 4 * WAVE, 0.7 * WAVE)],
    "a spine under a canopy": [SPINE, slab((-2, 0, 2), 2.8, 0.7 * WAVE)],
    "a spine over a frame": [SPINE, slab((-1, 0, 1), -1.5, 0.7 * WAVE)],
}


@pytest.mark.parametrize("name", MODELS)
def test_two_possible_decks_are_asked_about(name):
    with pytest.raises(DeckQuestionError) as question:
        imported(MODELS[name])
    picks = [imported(MODELS[name], deck=k + 1) for k in range(len(question.value.candidates))]
    assert pytest.approx(1e5) in [bridge.modes[0].modal_mass for bridge in picks]
    by_points = imported(MODELS[name], deck_points=[(0, 0, 0), (40, 0, 0), (80, 0, 0)])
    assert by_points.modes[0].modal_mass == pytest.approx(1e5)


def test_a_deck_that_is_picked_despite_a_flaw_takes_it_into_the_case():
    with pytest.raises(DeckQuestionError) as question:
        imported(MODELS["twin slabs out of phase"])
    for number, one in enumerate(question.value.candidates, 1):
        caveats = imported(MODELS["twin slabs out of phase"], deck=number).caveats or ()
        assert (f"This deck was chosen although {one.flaw}" in caveats) == bool(one.flaw)
    assert any(one.flaw for one in question.value.candidates)


def test_points_that_two_lines_share_do_not_choose():
    lines = [SPINE, slab((-1, 0, 1), -3 * WAVE, 0.6 * WAVE)]
    with pytest.raises(DeckQuestionError):
        imported(lines, deck_points=[(0, 0, 0), (80, 0, 0)])


def test_a_deck_is_not_cut_short_at_stairs_or_at_a_long_element():
    stairs = [X, 0, np.interp(X, [50, 56], [4, 0]), WAVE]
    coarse = [np.append(X, 92), 0, 0, np.append(X, 92) / 92]
    for line, options in ((stairs, {}), (coarse, {"elements": ()})):
        with pytest.raises(DeckQuestionError, match="goes on past its end"):
            imported([line], **options)


def test_a_wide_deck_round_a_sharp_corner_is_asked_about():
    edges = tuple(
        [np.minimum(X, 40) + y * (X >= 40), np.maximum(X - 40, 0) - y * (X <= 40), 0, WAVE]
        for y in (-1.5, 0, 1.5)
    )
    with pytest.raises(DeckQuestionError, match="corner"):
        imported([edges])


def test_a_pylon_through_the_deck_is_no_station():
    pylon = [41, 0.01, np.linspace(-6, 18, 5), 0]
    for options in ({}, {"elements": ()}):
        assert imported([SPINE, pylon], **options).modes[0].shape.values == pytest.approx(WAVE)


def test_a_mode_that_mainly_slides_along_is_kept_if_a_crowd_can_still_drive_it():
    points = np.outer(X, [1, 0, 0])
    shapes = [np.outer(WAVE, [0, 1, 0]) + np.array([3.6, 0, 0]), np.outer(WAVE, [0, 1, 0])]
    found = crowdsway.import_arrays(
        points, shapes, [0.9, 2.6], modal_masses=[1e5, 1e6], damping=0.01
    )
    assert [(mode.lateral_share < 0.05, mode.kept) for mode in found.modes] == [(1, 1), (0, 1)]


@pytest.mark.parametrize("tip", [-np.sin(np.pi * 2 / 80), 1.5], ids=["turning", "liveliest"])
def test_an_overhang_past_the_last_support_is_deck(tip):
    line = [np.append(X, 82), 0, 0, np.append(WAVE, tip)]
    assert imported([line], elements=[]).length == pytest.approx(82)
