"""Verdicts on real bridges, beside what is known of them.

python examples/known_bridges.py [FILE...]

The files are the Infinity footbridge's modes, shapes and dampers, which the DynSys project
publishes. Without them that bridge is left out.
"""

import sys
import tempfile
import warnings

import crowdsway
from crowdsway.report.rounding import acceleration, capacity

UK = "UK National Annex"


def hivoss(density: float, comfort: str) -> dict:
    situation = {"name": "The crowd", "density": density, "comfort": comfort}
    return {"basis": "HiVoSS", "situations": [situation], "design_density": None}


def row(title: str, situation: str, case: crowdsway.Case, assess: dict) -> str:
    found = crowdsway.check(case.replace(assess=assess), margins=False)
    way = "lateral" if "lateral" in found.directions else "vertical"
    largest = acceleration(max(getattr(one, way) for one in found.situations))
    stable = "no limit found" if way == "lateral" else "–"
    if found.stability:
        stable = f"{capacity(found.stability.density)} ({found.stability.walkers:,} people)"
    return f"| {title} | {situation} | {found.verdict} | {largest} {way} | {stable} |"


def main(files: list[str]) -> None:
    podgorica, north = map(crowdsway.load_case, ("podgorica", "millennium-north"))
    damped = north.with_mode(1, damping_ratio=0.15, confirmed=True)
    rows = [
        ("Podgorica", "HiVoSS, 20 people, minimum", podgorica, hivoss(20 / 234, "minimum")),
        ("", "HiVoSS, 20 people, medium", podgorica, hivoss(20 / 234, "medium")),
        ("", "UK class A", podgorica, {"basis": UK, "bridge_class": "A"}),
        ("", "UK class B", podgorica, {"basis": UK, "bridge_class": "B"}),
        ("Millennium, north span", "HiVoSS, 1.5 per m², minimum", north, hivoss(1.5, "minimum")),
        ("", "HiVoSS, 156 people, minimum", north, hivoss(156 / 324, "minimum")),
        (
            "The same with 15 % damping",
            "HiVoSS, 1.5 per m², maximum",
            damped,
            hivoss(1.5, "maximum"),
        ),
    ]
    if files:
        with tempfile.TemporaryDirectory() as out:
            fitted = crowdsway.import_modes(files, out, crowdsway.ImportOptions(width=4)).case
        bare = fitted.replace(bridge={"dampers": []})
        for title, case in (("Infinity, without dampers", bare), ("Infinity, as built", fitted)):
            rows.append((title, "HiVoSS, 0.2 per m², maximum", case, hivoss(0.2, "maximum")))
            rows.append(("", "HiVoSS, 1 per m², medium", case, hivoss(1.0, "medium")))
            rows.append(("", "UK class D", case, {"basis": UK, "bridge_class": "D"}))
    print("| Bridge | Basis and situation | Verdict | Largest, m/s² | Stable up to, per m² |")
    print("| --- | --- | --- | --- | --- |")
    print("\n".join(row(*one) for one in rows))


if __name__ == "__main__":
    warnings.simplefilter("ignore", crowdsway.CaseWarning)
    main(sys.argv[1:])
