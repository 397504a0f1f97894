"""An assessment on one core and on two, and its runs' memory: python benchmarks/study.py [CASE]"""

import subprocess
import sys
import tempfile
from functools import partial
from itertools import product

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


def in_python(case: str, folder: str, cores: int) -> None:
    crowdsway.assess(case, folder, cores=cores, fresh=True)


def as_a_command(case: str, folder: str, cores: int) -> None:
    options = "--out", folder, "--cores", str(cores), "--fresh"
    subprocess.run(
        [sys.executable, "-m", "crowdsway", "assess", case, *options],
        check=True,
        capture_output=True,
    )


def main() -> None:
    short, long = (peak_bytes(one_run, duration) for duration in (300.0, 30_000.0))
    verdict("memory of a run a hundred times as long", long / short, at_most=1.05)
    with tempfile.TemporaryDirectory() as folder:
        for case, study in product(sys.argv[1:] or ["millennium-north"], (in_python, as_a_command)):
            times = race({cores: partial(study, case, folder, int(cores)) for cores in "12"}, 5)
            one, two, how = times["1"], times["2"], study.__name__.replace("_", " ")
            verdict(f"{case} {how}, {one:.1f} s over {two:.1f} s", one / two, 1.6)


if __name__ == "__main__":
    main()
