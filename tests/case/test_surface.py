"""The walkway as a surface: its keys, its motion, and what is refused."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import crowdsway
from crowdsway import InputError
from crowdsway.case import deck, surface
from support import NORTH

OWN = {"frequency": 2.0, "modal_mass": 5e4, "damping_ratio": 0.01}
FLARE = {"positions": [0.0, 10.0, 40.0], "values": [2.0, 6.0, 3.0]}
STILL = {"positions": [0.0, 40.0], "values": [0.0, 0.0]}
TUNED = {"position": 5.0, "mass": 500.0, "frequency": 2.0, "damping_ratio": 0.1}


def span(width=4.0, devices=None, **shapes):
    tables = {"length": 40.0, "width": width, "modes": [OWN | shapes]} | (devices or {})
    return NORTH.replace(bridge=tables).with_gait("vertical")


def lines(*offsets):
    return [{"offset": y, "shape": "sine" if y else STILL} for y in offsets]


def test_twist_adds_to_the_vertical_shape_by_the_offset():
    bridge = span(vertical_shape="sine", twist_shape="uniform").bridge
    assert surface.motion(bridge, "vertical", 20.0, [-2, 0, 1.5])[0] == pytest.approx([-1, 1, 2.5])
    assert surface.peaks(bridge, "vertical") == pytest.approx([3])
    assert not surface.motion(bridge, "lateral", 20.0, 2.0).any()


def test_the_deck_is_straight_between_its_lines():
    bridge = span(vertical_lines=lines(-3.0, 0.0, 2.0)).bridge
    found = surface.motion(bridge, "vertical", 20.0, [-2, 0, 0.5, 2])[0]
    assert found == pytest.approx([2 / 3, 0, 0.25, 1])


@given(st.floats(0, 15), st.floats(20, 40), st.sampled_from(["twist", "lines"]))
def test_areas_and_mean_squares_are_those_of_a_fine_grid(first, last, kind):
    shapes = {"vertical_shape": "sine", "twist_shape": {"half_waves": 2}}
    case = span(FLARE, **shapes if kind == "twist" else {"vertical_lines": lines(-3.0, 0.0, 3.0)})
    x = first + (last - first) * (np.arange(1000) + 0.5) / 1000
    width = np.interp(x, FLARE["positions"], FLARE["values"])
    y = width * ((np.arange(100)[:, None] + 0.5) / 100 - 0.5)
    one, two = np.sin(np.pi * x / 40), np.sin(np.pi * x / 20)
    motion = one + y * two if kind == "twist" else one * np.abs(y) / 3
    found = case.bridge.area((first, last)), deck.mean_square_shapes(case, (first, last))[0]
    expected = width.mean() * (last - first), (motion**2 * width).mean() / width.mean()
    assert found == pytest.approx(expected, rel=2e-3)


def test_normalising_scales_all_of_a_modes_shapes_together():
    case = deck.normalised(span(twist_shape="sine", shape="uniform"))
    assert abs(surface.peaks(case.bridge, "lateral")) == pytest.approx([0.5])
    assert (deck.peaks(case)[0], case.bridge.modes[0].modal_mass) == pytest.approx((1, 5e4 / 4))


def test_a_surface_is_saved_and_its_shapes_are_read_from_files(tmp_path):
    damper = {"dampers": [TUNED | {"offset": -2.0, "direction": "longitudinal"}]}
    case = span(FLARE, damper, vertical_lines=lines(-3.0, 0.0, 3.0), longitudinal_shape="uniform")
    crowdsway.save_case(case, tmp_path / "case.toml")
    assert crowdsway.load_case(tmp_path / "case.toml").to_dict() == case.to_dict()
    (tmp_path / "edge.csv").write_text("x,Edge\n0,0\n20,2\n40,0\n")
    text = (tmp_path / "case.toml").read_text()
    (tmp_path / "case.toml").write_text(
        text.replace('"sine"', '{ file = "edge.csv", column = "Edge" }')
    )
    assert deck.peaks(crowdsway.load_case(tmp_path / "case.toml")) == pytest.approx([5 / 3])


def test_toward_a_direction_keeps_only_its_motion():
    case = span(shape="uniform", twist_shape="sine", longitudinal_shape={"half_waves": 2})
    ways = ("lateral", "vertical", "longitudinal")
    lateral, vertical, along = (case.toward(way).bridge.modes[0] for way in ways)
    assert (lateral.directions, vertical.directions) == (["lateral"], ["vertical"])
    assert along.shape.half_waves == 2


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"devices": {"dampers": [TUNED | {"offset": 2.1}]}}, r"dampers\[1\].offset: 2.1 m is out"),
        (
            {
                "width": FLARE,
                "devices": {"dashpots": [{"position": 0, "offset": -1.5, "coefficient": 1}]},
            },
            r"dashpots\[1\].offset: -1.5 m is outside the walkway, whose edges at 0 m are 1 m",
        ),
        ({"width": None, "devices": {"dampers": [TUNED | {"offset": 1}]}}, "needs bridge.width"),
        ({"width": None, "twist_shape": "sine"}, r"modes\[1\].twist_shape: needs bridge.width"),
        ({"width": 0.0}, "bridge.width: must be above 0; got 0.0$"),
        ({"width": "4"}, "bridge.width: must be a number"),
        ({"width": FLARE | {"values": [2, -1, 3]}}, r"width.values\[2\]: must be above 0"),
        ({"width": FLARE | {"positions": [0, 10, 30]}}, "width: the table runs from 0 to 30 m"),
        ({"width": FLARE | {"values": [2]}}, "width: positions and values need the same length"),
        ({"vertical_lines": lines(-2.0, 1.5)}, "from -2 to 1.5 m, but the walkway from -2 to 2"),
        ({"vertical_lines": lines(2.0, -2.0)}, "with rising offsets"),
        ({"vertical_lines": lines(-2.0, 2.0), "twist_shape": "sine"}, "give these, or"),
        ({"twist_shape": STILL}, "twist_shape: the shape is zero everywhere"),
    ],
)
def test_bad_input_is_named(keys, cause):
    with pytest.raises(InputError, match=cause):
        span(shape="sine", **keys)
