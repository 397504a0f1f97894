"""One made-up bridge, written as each FE package would export it.

It has a lateral mode at 0.9 Hz, a vertical one at 1.4 Hz and a second lateral one at 2.1 Hz.
"""

import numpy as np
import pytest

STATIONS = np.linspace(0, 60, 13)
HERTZ = (0.9, 1.4, 2.1)
PEAK_MASSES = (40_000.0, 50_000.0, 62_500.0)
NODES = [101 + 3 * k for k in range(STATIONS.size)]


def geometry(radius=None):
    """Points, and lateral unit vectors, of a straight or a curved deck."""
    angle = STATIONS / radius if radius else 0 * STATIONS
    x, y = (radius * np.sin(angle), radius * (1 - np.cos(angle))) if radius else (STATIONS, angle)
    return np.column_stack([x, y, 0 * x + 5]), np.column_stack(
        [-np.sin(angle), np.cos(angle), 0 * x]
    )


def shapes(mass_unit=1.0, radius=None):
    """Mass-normalised translations: (modes, nodes, 3)."""
    lateral, up = geometry(radius)[1], np.array([0, 0, 1.0])
    waves = [np.sin(k * np.pi * STATIONS / 60).round(12)[:, None] for k in (1, 1, 2)]
    return [
        w * d / np.sqrt(m / mass_unit)
        for w, d, m in zip(waves, (lateral, up, -lateral), PEAK_MASSES, strict=True)
    ]


def check_bridge(case, length=60.0):
    assert case.bridge.length == pytest.approx(length, rel=1e-5)
    found = [(m.hertz, m.modal_mass, m.damping_ratio) for m in case.toward().bridge.modes]
    assert np.array(found) == pytest.approx(
        np.array([(0.9, 40_000, 0.005), (2.1, 62_500, 0.005)]), rel=1e-4
    )
    for mode in case.bridge.modes[2:]:
        assert (mode.hertz, mode.modal_mass, mode.shape) == (
            pytest.approx(1.4),
            pytest.approx(50_000, rel=1e-4),
            None,
        )
    assert case.bridge.modes[0].shape.values == pytest.approx(
        np.sin(np.pi * STATIONS / 60), abs=1e-4
    )


def _modal_rows(mass_unit=1.0, radius=None):
    for number, shape in enumerate(shapes(mass_unit, radius), 1):
        for node, vector in zip(NODES, shape.tolist(), strict=True):
            yield number, node, [float(f"{x:.8g}") for x in vector]


def csv(rows):
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


def sap(radius=None):
    """Tables by name, in kN and m. The model has a pier, and a load case beside the modes."""
    points = [*zip(NODES, geometry(radius)[0].round(8).tolist(), strict=True), (1, [0.0, 0.0, 0.0])]
    tables = {
        "Joint Coordinates": [
            [
                "Joint",
                "CoordSys",
                "CoordType",
                "XorR",
                "Y",
                "Z",
                "SpecialJt",
                "GlobalX",
                "GlobalY",
                "GlobalZ",
            ],
            ["Text", "Text", "Text", "m", "m", "m", "Yes/No", "m", "m", "m"],
            *([node, "GLOBAL", "Cartesian", *at, "No", *at] for node, at in points),
        ],
        "Modal Periods And Frequencies": [
            ["OutputCase", "StepType", "StepNum", "Period", "Frequency", "CircFreq", "Eigenvalue"],
            ["Text", "Text", "Unitless", "Sec", "Cyc/sec", "rad/sec", "rad2/sec2"],
            *(
                [
                    "MODAL",
                    "Mode",
                    k,
                    round(1 / f, 6),
                    f,
                    round(6.283185 * f, 5),
                    round((6.283185 * f) ** 2, 4),
                ]
                for k, f in enumerate(HERTZ, 1)
            ),
        ],
        "Joint Displacements": [
            [
                "Joint",
                "OutputCase",
                "CaseType",
                "StepType",
                "StepNum",
                "U1",
                "U2",
                "U3",
                "R1",
                "R2",
                "R3",
            ],
            [
                "Text",
                "Text",
                "Text",
                "Text",
                "Unitless",
                "m",
                "m",
                "m",
                "Radians",
                "Radians",
                "Radians",
            ],
            [101, "DEAD", "LinStatic", "", "", 0, 0, -0.02, 0, 0, 0],
            *([1, "MODAL", "LinModal", "Mode", k, 0, 0, 0, 0, 0, 0] for k in (1, 2, 3)),
            *(
                [node, "MODAL", "LinModal", "Mode", k, *u, 0, 0, 0]
                for k, node, u in _modal_rows(1000.0, radius)
            ),
        ],
    }
    return {name: [[f"TABLE:  {name}"], *rows] for name, rows in tables.items()}


def midas():
    return {
        "nodes": [
            ["Node", "X(mm)", "Y(mm)", "Z(mm)"],
            *([n, *(1000 * at).tolist()] for n, at in zip(NODES, geometry()[0], strict=True)),
        ],
        "modes": [
            ["ModeNo", "Frequency(rad/sec)", "Frequency(cycle/sec)", "Period(sec)"],
            *([k, 2 * np.pi * f, f, 1 / f] for k, f in enumerate(HERTZ, 1)),
        ],
        "shapes": [
            ["Node", "Mode", "UX", "UY", "UZ", "RX", "RY", "RZ"],
            *([n, k, *u, 0, 0, 0] for k, n, u in _modal_rows()),
        ],
    }


def sofistik():
    return {
        "nodes": [
            ["NODE ", "X [m]", "Y [m]", "Z [m]"],
            *([n, *at] for n, at in zip(NODES, geometry()[0].tolist(), strict=True)),
        ],
        "modes": [
            ["LC ", "LC-title ", "Freq. [1/sec]"],
            *([1000 + k, f"Eigenform {k}  {f} Hz", f] for k, f in enumerate(HERTZ, 1)),
        ],
        "shapes": [
            ["LC ", "node ", "ux ", "uy ", "uz "],
            *([1000 + k, n, *u] for k, n, u in _modal_rows()),
        ],
    }


def plain():
    waves = np.column_stack(
        [STATIONS, np.sin(np.pi * STATIONS / 60), -2 * np.sin(2 * np.pi * STATIONS / 60)]
    )
    return {
        "shapes": [["Chainage (m)", "Mode 1", "Mode 3"], *(waves.round(8) + 0.0).tolist()],
        "modes": [
            ["Mode", "Frequency (Hz)", "Modal mass (t)", "Damping (%)"],
            ["Mode 1", HERTZ[0], PEAK_MASSES[0] / 1000, 0.5],
            ["Mode 3", HERTZ[2], 4 * PEAK_MASSES[2] / 1000, 0.5],
        ],
    }


def frd():
    def block(vectors):
        return [
            f" -1{n:10d}" + "".join(f"{x:12.5E}" for x in v)
            for n, v in zip(NODES, vectors, strict=True)
        ] + [" -3"]

    lines = ["    1C", f"    2C{len(NODES):30d}{1:38d}", *block(geometry()[0])]
    for number, (hertz, shape) in enumerate(zip(HERTZ, shapes(), strict=True), 1):
        lines += ["    1PGM                1.000000E+00", f"    1PMODE{number:26d}"]
        lines += [f"  100CL  10{number}{hertz:12.9f}{len(NODES):12d}{2:22d}{number:5d}MODAL{1:7d}"]
        lines += [" -4  DISP        4    1", " -5  D1          1    2    1    0", *block(shape)]
    return "\n".join([*lines, " 9999", ""])


def uff():
    """In mm and N. Every node has axes of its own, turned a quarter about z."""

    def dataset(kind, *lines):
        return ["    -1", f"{kind:6d}", *lines, "    -1"]

    def reals(values, width=13, digits=5):
        return "".join(f"{x:{width}.{digits}E}" for x in values)

    turned = [[0, 1, 0], [-1, 0, 0], [0, 0, 1]]
    lines = dataset(
        164,
        f"{10:10d}{'mm (newton)':20}{2:10d}",
        reals([1000, 1, 1], 25, 17),
        reals([273.15], 25, 17),
    )
    lines += dataset(
        2420,
        f"{1:10d}",
        "Part",
        f"{7:10d}{0:10d}{2:10d}",
        "Turned",
        *(reals(row, 25, 16) for row in [*turned, [0, 0, 0]]),
    )
    lines += dataset(
        15,
        *(
            f"{n:10d}{0:10d}{7:10d}{1:10d}" + reals(1000 * at)
            for n, at in zip(NODES, geometry()[0], strict=True)
        ),
    )
    for number, (hertz, shape) in enumerate(zip(HERTZ, shapes(1000.0), strict=True), 1):
        heading = [
            "".join(f"{k:10d}" for k in row) for row in ((1, 2, 2, 8, 2, 3), (2, 4, 1, number))
        ]
        values = [
            text
            for n, u in zip(NODES, shape @ np.transpose(turned), strict=True)
            for text in (f"{n:10d}", reals(u))
        ]
        lines += dataset(55, *["NONE"] * 5, *heading, reals([hertz, 1, 0.005, 0]), *values)
    return "\n".join([*lines, ""])


def write(folder, tables):
    """One CSV file a table."""
    for name, rows in tables.items():
        (folder / f"{name}.csv").write_text(csv(rows))
    return [folder / f"{name}.csv" for name in tables]
