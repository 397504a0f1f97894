"""Each guide check against a calculation written out by hand, on the north span (81 m by 4 m)."""

from math import pi, sqrt

import numpy as np
import pytest

from crowdsway import InputError
from crowdsway.checks.guide_rows import described
from crowdsway.guides import CHECKS
from support import NORTH, guide_rows, mode, with_modes


def check(guide, traffic, crowded=False, case=NORTH):
    (found,) = (
        c
        for c in guide_rows(case)
        if (c.guide, c.traffic, c.with_crowd_mass) == (guide, traffic, crowded)
    )
    return found.result, found.limit, found.status


def near(value):
    return pytest.approx(value, rel=5e-4)


def test_arup():
    assert check("Arup", "TC2") == (
        near(8 * pi * 0.0075 * 1.03 * 113000 / 300),
        near(0.2 * 324),
        "pass",
    )
    mass = 113000 + 324 * 70 / 2
    frequency = 1.03 * sqrt(113000 / mass)
    assert check("Arup", "TC4", True) == (
        near(8 * pi * 0.0075 * frequency * mass / 300),
        324,
        "fail",
    )


def test_uk_national_annex():
    d = (2 * 113000 / 81) * 0.0075 / (0.4 * 4 * 70)
    assert check("UK National Annex", "Class B") == (
        near(d),
        near(0.34 - 0.3 * (0.34 - 0.29)),
        "fail",
    )
    assert check("UK National Annex", "Class A")[2] == "pass"


def test_hivoss():
    psi, generalised = (1.2 - 1.03) / 0.2, 2 / pi / (2 * 0.0075 * 113000)
    assert check("HiVoSS", "TC1") == (
        near(35 * psi * 10.8 * sqrt(0.0075 * 15) * generalised),
        0.1,
        "pass",
    )
    assert check("HiVoSS", "TC4") == (near(35 * psi * 1.85 * sqrt(324) * generalised), 0.1, "fail")
    mass = 113000 + 486 * 70 / 2  # The crowd brings the mode under 1 Hz, where ψ = 1.
    assert check("HiVoSS", "TC5", True)[0] == near(
        35 * 1.85 * sqrt(486) * 2 / pi / (2 * 0.0075 * mass)
    )


def test_setra():
    equivalent, generalised = 10.8 * sqrt(0.0075 * 0.8 * 324), 2 / pi / (2 * 0.0075 * 113000)
    assert check("Sétra", "Class II") == (near(35 * equivalent * generalised), 0.1, "fail")
    assert check("Sétra", "Class II", case=with_modes(NORTH, mode(1.9))) == (
        near(7 * equivalent * generalised),
        0.1,
        "pass",
    )


def test_en_1990():
    generalised = 35 * 2 / pi / (2 * 0.0075 * 113000)
    assert check("EN 1990", "TC3") == (near(10.8 * sqrt(0.0075 * 162) * generalised), 0.2, "pass")
    assert check("EN 1990", "TC4") == (near(1.85 * 18 * generalised), 0.4, "fail")


def test_aashto():
    assert check("AASHTO", "TC1") == (1.03, 1.3, "assess")
    stiffer = with_modes(NORTH, mode(1.35))
    assert check("AASHTO", "TC5", case=stiffer)[2] == "pass"
    assert check("AASHTO", "TC5", True, stiffer) == (
        near(1.35 * sqrt(113000 / (113000 + 486 * 35))),
        1.3,
        "assess",
    )


def test_the_uk_annexs_2020_rules():
    assert check("UK 2020 acceleration", "Class C") == (check("Sétra", "Class II")[0], 0.2, "pass")
    assert check("UK 2020 acceleration", "Class D")[1:] == (0.2, "fail")
    stiff = with_modes(NORTH, mode(2.9))
    assert check("UK 2020 acceleration", "Class D", case=stiff)[2] == "not applicable"
    assert check("UK 2020 dampers", "Design crowd", case=stiff) == (2.9, 3.0, "assess")


def test_a_case_picks_the_guides_that_govern_and_their_comfort_classes():
    classes = {"hivoss": "Medium", "Setra": "maximum", "EN 1990": "normal"}
    case = NORTH.replace(assess={"governing": ["uk national annex"], "comfort_classes": classes})
    limits = [
        check(guide, "Design crowd", case=case)[1] for guide in ("HiVoSS", "Sétra", "EN 1990")
    ]
    assert limits == [0.3, 0.15, 0.2]
    governing = {guide.name for guide in CHECKS if described(case, guide).governs}
    assert governing == {"UK National Annex", "UK 2020 acceleration", "UK 2020 dampers"}


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"governing": ["DIN"]}, "unknown guide 'DIN'; expected one of: Arup"),
        ({"comfort_classes": {"Arup": "medium"}}, "Arup: this guide has no comfort classes"),
        ({"comfort_classes": {"HiVoSS": "CL3"}}, "unknown comfort class"),
        ({"damper_positions": [[50, 40]]}, "must start with the smaller"),
        ({"dashpot_positions": [90, 10]}, "beyond the deck's 81 m"),
    ],
)
def test_a_wrong_choice_is_named(keys, cause):
    with pytest.raises(InputError, match=cause):
        NORTH.replace(assess=keys)


def test_a_stiff_mode_is_outside_every_range():
    statuses = {c.status for c in guide_rows(with_modes(NORTH, mode(3.0))) if c.guide != "AASHTO"}
    assert statuses == {"not applicable"}


def test_a_case_overrides_a_guide_value_and_the_sourcing_says_so():
    case = NORTH.replace(assess={"guides": {"arup_k": 150}})
    assert check("Arup", "TC2", case=case)[0] == near(2 * check("Arup", "TC2")[0])
    assert described(case, CHECKS[0]).sourcing == "second-hand, set by the case"


def test_with_a_damper_the_load_stands_at_each_resonance_with_its_own_damping():
    damper = {"position": 40.5, "mass": 2260.0, "frequency": 1.01, "damping_ratio": 0.06}
    own, deck = 2 * pi * 1.01, 2 * pi * 1.03
    spring, bare = np.poly1d([2 * 0.06 * own, own**2]), np.poly1d([1, 2 * 0.0075 * deck, deck**2])
    square = np.poly1d([1, 0, 0])
    stiffness = bare * (square + spring) + 0.02 * square * spring
    roots = stiffness.roots[stiffness.roots.imag > 0]
    s, ratios = 1j * abs(roots), -roots.real / abs(roots)
    gains = abs(s**2 * (square + spring)(s) / stiffness(s)) / 113000
    psi = np.interp(abs(roots) / (2 * pi), [1.1, 1.3], [1, 0])
    expected = 35 * psi * 10.8 * np.sqrt(ratios * 162) * 2 / pi * gains
    case = NORTH.replace(bridge={"dampers": [damper]})
    assert check("Sétra", "Class III", case=case)[0] == near(expected.max())


def test_hivoss_along_the_deck():
    along = mode(2.2, shape=None) | {"longitudinal_shape": "uniform"}
    case = with_modes(NORTH, along)
    expected = 140 * 0.5 * 1.85 * 18 / (2 * 0.0075 * 113000)
    assert check("HiVoSS", "TC4", case=case) == (near(expected), 0.3, "fail")
    assert {row.guide for row in guide_rows(case)} == {"HiVoSS"}
    assert check("HiVoSS", "TC4", case=case.with_mode(1, frequency=3.8))[2] == "not applicable"
