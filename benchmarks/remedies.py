"""The tuned dampers against longer searches: python benchmarks/remedies.py [FIRST_SEED COUNT]

Odd seeds are viaducts of 2 to 12 spans that sway, and even ones are the tests' decks that twist and
lean. The longer search starts afresh from random sets of as many dampers as were offered.
"""

import sys
import warnings
from pathlib import Path

import numpy as np
from timing import verdict

from crowdsway.case.bridge import Damper
from crowdsway.case.schema import Case
from crowdsway.parallel import small_matrices
from crowdsway.remedy import dampers
from crowdsway.remedy.damping import needed_damping
from crowdsway.remedy.descent import DAMPING_RANGE, Descent
from crowdsway.verdict.assessment import Assessment
from crowdsway.verdict.inputs import prepared
from crowdsway.verdict.retest import Retest

RESTARTS = 4


def drawn(seed: int) -> Case:
    """With few samples, to save time."""
    sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
    from beams import beam
    from decks import drawn_deck

    rng = np.random.default_rng(seed)
    spans = rng.uniform(35, 55, rng.integers(2, 13)).round(1).tolist()
    case: Case = beam(spans, rng.uniform(1800, 4000), rng.uniform(0.7, 1.2))
    case = case.replace(assess={"design_density": 0.5}) if seed % 2 else drawn_deck(seed)[0]
    return case.replace(assess={"samples": 12, "probability": 0.25})


def restarted(retest: Retest, offered: list[Damper], rng: np.random.Generator) -> float:
    """The kg of a set that passes, from other masses, tunings and damping ratios."""
    start = [
        one.model_copy(
            update={
                "mass": one.mass * rng.lognormal(0, 0.6),
                "frequency": one.frequency * rng.lognormal(0, 0.04),
                "damping_ratio": np.exp(rng.uniform(*np.log(DAMPING_RANGE))),
            }
        )
        for one in offered
    ]
    descent = Descent(retest, np.array([10 * max(one.mass for one in offered)] * len(offered)))
    descent.effort = max(descent.effort, 1)
    descent.explore(start)
    found = dampers._confirmed(descent, lambda _: True)
    return sum(one.mass for one in found) if isinstance(found, list) else np.inf


def main(first: int, count: int) -> None:
    for seed in range(first, first + count):
        given = Assessment(prepared(drawn(seed)))
        if Retest(given).passes(given.case):
            continue
        needs, modes = needed_damping(Retest(given), lambda _: True)[0], given.case.bridge.modes
        targets = {k: need for k, need in enumerate(needs) if need > modes[k].damping_ratio}
        offered = dampers.lightest_dampers(retest := Retest(given), targets, lambda _: True)
        if not isinstance(offered, list):
            print(f"seed {seed}: no dampers serve")
            continue
        kg, rng = sum(one.mass for one in offered), np.random.default_rng(seed)
        least = min(kg, *(restarted(retest, offered, rng) for _ in range(RESTARTS)))
        name = f"seed {seed}, {len(modes)} modes, {kg:.0f} kg in {len(offered)}, over the lightest"
        verdict(name, kg / least, at_most=1.25)


if __name__ == "__main__":
    with small_matrices(), warnings.catch_warnings(action="ignore"):
        main(*map(int, sys.argv[1:] or (1, 20)))
