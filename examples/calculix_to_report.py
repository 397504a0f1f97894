"""From a CalculiX model to a report, and to an FMU for the client's solver.

python examples/calculix_to_report.py OUT
"""

import sys
from pathlib import Path

from calculix_model import FREQUENCY_STEP, model, solve

import crowdsway


def main(out: Path) -> None:
    results_file = solve(out, "bridge", model() + FREQUENCY_STEP)
    unsaid = crowdsway.ImportOptions(
        length_unit="m", mass_unit="kg", damping=[0.01], width=2.5, name="Three-span footbridge"
    )
    case = crowdsway.import_modes(results_file, out, unsaid).case
    situations = [
        {"name": "Daily use", "density": 0.2, "comfort": "medium"},
        {"name": "Opening day", "density": 0.8, "comfort": "minimum"},
    ]
    agreed = case.replace(assess={"basis": "HiVoSS", "situations": situations})
    # A quick study: the defaults take 100 samples and 300 s.
    quick = agreed.replace(assess={"samples": 60}, run={"duration": 100.0})
    results = crowdsway.assess(quick, out / "report")
    fmu = crowdsway.build(case.replace(ports={"kind": "nodal"}), out / "fmu")["crowd.fmu"]
    print(f"Verdict: {results.verdict}. Stable up to {results.stable_density} per m².")
    print(f"Wrote {out / 'report' / 'report.html'} and {fmu}.")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
