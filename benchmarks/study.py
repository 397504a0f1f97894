"""An assessment on one core and on two, and its runs' memory: python benchmarks/study.py"""

import tempfile
from functools import partial

from memory import peak_bytes
from timing import race, verdict

import crowdsway
from crowdsway.cosim.compiled_pair import CompiledCoupling
from crowdsway.cosim.measure import measure


def one_run(duration: float) -> None:
    case = crowdsway.load_case("millennium-north").replace(
        crowd={"walkers": 50}, run={"duration": duration}
    )
    measure(CompiledCoupling(case), {})


def main() -> None:
    short, long = (peak_bytes(one_run, duration) for duration in (300.0, 30_000.0))
    verdict("memory of a run a hundred times as long", long / short, at_most=1.05)
    with tempfile.TemporaryDirectory() as folder:
        study = partial(crowdsway.assess, "millennium-north", folder, fresh=True)
        times = race({"one": partial(study, cores=1), "two": partial(study, cores=2)}, 2)
    print(f"millennium-north: {times['one']:.0f} s on one core, {times['two']:.0f} s on two")
    verdict("two cores over one", times["one"] / times["two"], 1.8)


if __name__ == "__main__":
    main()
