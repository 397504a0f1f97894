"""Generated footbridges: a crowd on the imported walkway does what it does on the FE mesh."""

import os

import numpy as np
import pytest

import crowdsway
import walkways
from decks import deck, own
from support import needs
from walkways import DAMPING, FAMILIES, FIGURES, Bridge, Walkway

START = int(os.environ.get("WALKWAY_START", 0))
SEEDS = range(START, START + int(os.environ.get("WALKWAY_SEEDS", 1)))
SHARES = {"elements": 1, "nodes": 3, "calculix": 5}
"""Each source takes one model in so many."""


def by_name(family):
    return family.__name__


def plain(*modes):
    """A deck of 50 m by 4 m as a case and as a mesh. A mode is Hz, kg, half waves and three sizes.

    Those are of its rise, its twist and its sway.
    """
    x, y = np.meshgrid(np.linspace(0, 50, 81), np.linspace(-2, 2, 3), indexing="ij")
    model = Bridge(left=np.tile([0, 1.0, 0], (len(x), 1)))
    model.rows = [[model.node(*point) for point in row] for row in np.stack([x, y, 0 * x], -1)]
    shapes, tables = [], []
    for hertz, mass, waves, rise, twist, sway in modes:
        wave = np.sin(waves * np.pi * x / 50)
        motion = np.stack([0 * x, sway * wave, (rise + twist * y) * wave], -1)
        shapes.append(motion.reshape(-1, 3) / np.sqrt(mass))
        sizes = {"vertical_shape": rise, "twist_shape": twist, "shape": sway}
        keys = {k: {"positions": x[:, 0], "values": v * wave[:, 0]} for k, v in sizes.items() if v}
        tables.append(own(hertz, mass, DAMPING, **keys))
    found = walkways.brute_force(Walkway(model, np.array(shapes)), np.array(modes)[:, 0])
    return deck(50, 4, *tables), {key: one.acceleration for key, one in found.items()}


def test_brute_force_gives_the_guide_s_own_figures():
    _, found = plain((1.9, 60e3, 1, 1, 0, 0), (0.9, 50e3, 1, 0, 0, 1))
    for way, force, mass in (("vertical", 280, 60e3), ("lateral", 35, 50e3)):
        for state, crowd in (("empty", 0), ("crowded", 70 * 200 / 2)):
            by_hand = force * 1.85 * np.sqrt(200) * 2 / np.pi / (2 * DAMPING * (mass + crowd))
            assert found[way, state] == pytest.approx(by_hand, rel=1e-3)


@pytest.mark.parametrize(
    "modes",
    [
        pytest.param([(1.9, 60e3, 1, 1, 0, 0), (0.9, 50e3, 1, 0, 0, 1)], id="plain"),
        pytest.param([(1.9, 6e4, 1, 1, 0, 0), (1.92, 9e4, 1, 0, 1, 0)], id="a close twist"),
        pytest.param([(2.3, 4e4, 1, 1, 0.3, 0.2), (1.2, 4e4, 1, 0.1, 0.2, 1)], id="leaning"),
    ],
)
def test_on_one_half_wave_brute_force_is_what_check_reports(modes):
    case, expected = plain(*modes)
    rows = [r for r in crowdsway.check(case).checks if (r.guide, r.traffic) == ("HiVoSS", "TC4")]
    reported = dict.fromkeys(FIGURES, 0.0)
    for row in (row for row in rows if row.result and not row.load_direction):
        key = row.direction, "crowded" if row.with_crowd_mass else "empty"
        reported[key] = max(reported[key], row.result)
    assert walkways.figures(case) == pytest.approx(reported, rel=1e-6)
    assert reported == pytest.approx(expected, rel=0.01)


def test_on_several_half_waves_brute_force_is_the_figure_for_the_whole_deck():
    case, expected = plain(
        (1.1, 4e4, 2, 0, 0.1, 1), (3.6, 3e4, 2, 1, 0.2, 0), (3.63, 5e4, 3, 0.3, 1, 0)
    )
    assert walkways.figures(case) == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize("family", FAMILIES, ids=by_name)
def test_a_case_written_from_the_true_walkway_is_within_the_bounds(family):
    needs("openseespy")
    one = walkways.solved(family, 0, "elements")
    assert walkways.compared(one.written(), one).faults == {}


@pytest.mark.parametrize("source", SHARES)
@pytest.mark.slow
def test_none_is_silently_wrong_and_few_with_elements_ask(tmp_path, source):
    needs("ccx" if source == "calculix" else "openseespy")
    trials = {
        (family.__name__, seed): walkways.trial(family, seed, source, tmp_path)
        for k, family in enumerate(walkways.families(source))
        for seed in SEEDS
        if (seed + k) % SHARES[source] == 0
    }
    asked = {key: one.asked for key, one in trials.items() if one.asked}
    print(f"{source}: {len(trials)} bridges, asked for {len(asked)}: {asked}")
    assert {key: one.faults for key, one in trials.items() if one.faults} == {}
    assert source == "nodes" or len(asked) <= 0.03 * len(trials), asked


@pytest.mark.parametrize("family", FAMILIES, ids=by_name)
def test_bearing_origin_numbers_and_units_change_nothing(family):
    needs("openseespy")
    for seed in SEEDS[::4]:
        one, cases = walkways.solved(family, seed, "elements"), []
        for placed in (one, one.moved(np.random.default_rng(seed))):
            try:
                cases.append(placed.imported().case)
            except crowdsway.InputError:
                continue
        assert len(cases) != 1, f"seed {seed} asks in one of its two placings"
        if cases:
            areas = [case.bridge.area((0, case.bridge.span)) for case in cases]
            assert areas[1] == pytest.approx(areas[0], rel=0.005), seed
            ratios = walkways.ratios(*map(walkways.figures, cases))
            assert ratios == pytest.approx(dict.fromkeys(FIGURES, 1), abs=0.005), seed


@pytest.mark.parametrize(
    ("family", "seed"),
    [
        pytest.param("stayed_spine", 121, id="a back stay that crosses the deck's end"),
        pytest.param("slab", 144, id="opposite skews that leave a short edge"),
        pytest.param("spiral", 58, id="a spiral that ends under itself"),
        pytest.param("platform", 46, id="a platform near a square end"),
        pytest.param("staggered_grillage", 3, id="square cells between skew ends"),
        pytest.param("one_sided", 2, id="ribs that an axis could snake through"),
    ],
)
def test_awkward_bridges_need_no_option(family, seed):
    needs("openseespy")
    found = walkways.trial(family, seed, "elements")
    assert (found.asked, found.faults) == ("", {})
