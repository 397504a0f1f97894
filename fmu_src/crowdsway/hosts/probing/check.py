"""A host beside the case: its lag, frequency, damping and gain, and what they do to the answer."""

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from crowdsway.case.storage import CaseLike, as_case
from crowdsway.case.surface import varies_across
from crowdsway.case.wiring import LAGS, Wiring
from crowdsway.choices import Units
from crowdsway.errors import InputError
from crowdsway.fmu.probe import probe_target
from crowdsway.hosts.probing.effect import critical_in_host, share_through_ports
from crowdsway.hosts.probing.faults import LAG_SLACK, damping_ratio, faults
from crowdsway.hosts.probing.history import Source, read_history
from crowdsway.hosts.probing.loop import measured_loop
from crowdsway.parallel import small_matrices

NEGLIGIBLE_LAG = 0.03
HARMLESS = 0.03
"""The share of the critical crowd that a lag may move it by in a host that passes."""


@dataclass(frozen=True)
class HostCheck:
    """What the probe measured in one `mode` (from 1), beside the case's own values.

    `host_lag` is in steps of `step` seconds, and comes on top of any that the probe ran with.
    `frequency` (Hz) and `damping_ratio` include the integrator's errors. `gain` should be 1, and is
    negative for a flipped sign. The critical crowds are the case's, the host's as it ran, and the
    host's once `host_lag` is set; None if there is no limit. `faults` are what that leaves wrong.
    `mode_name` is what the case calls the mode.
    """

    host_lag: float
    damping_ratio: float
    frequency: float
    gain: float
    step: float
    mode: int
    case_damping_ratio: float
    case_frequency: float
    case_critical_walkers: float | None
    critical_walkers: float | None
    critical_walkers_with_host_lag: float | None
    faults: list[str]
    notes: list[str]
    mode_name: str = ""

    @property
    def passed(self) -> bool:
        """Whether the host can be used as it ran: no fault, and no lag that matters."""
        ran, mended = self.critical_walkers, self.critical_walkers_with_host_lag
        is_close = abs(ran / mended - 1) <= HARMLESS if ran and mended else False
        return not self.faults and (is_close or abs(self.host_lag) < NEGLIGIBLE_LAG)

    @property
    def advice(self) -> list[str]:
        """What to do, in order."""
        lag = (
            f"Set the crowd's host_lag to {self.host_lag:.2f}, plus any that the probe ran with. "
            f"That is {1000 * self.host_lag * self.step:.3g} ms in steps of {self.step:.3g} s; if "
            "your host's step is another, as when the table leaves steps out, give --step."
        )
        if abs(self.host_lag) < NEGLIGIBLE_LAG:
            lag = "Leave host_lag as the probe had it."
        if not self.faults:
            return [f"{lag} The probe finds nothing else wrong."]
        can_cancel = abs(self.gain - 1) < 0.5 and LAGS[0] <= self.host_lag <= LAGS[1]
        return [*self.faults, *[lag] * can_cancel, "Put these right, and run the probe again."]

    def rows(self) -> list[tuple[str, str, str]]:
        """The host beside the case, as a table."""
        own, name = self.case_critical_walkers, self.mode_name or f"mode {self.mode}"

        def crowd(size: float | None) -> str:
            if size is None:
                return "no limit found" if own else "not known"
            return f"{size:.1f}" + (f" ({size / own - 1:+.1%})" if own and size != own else "")

        return [
            (name[:1].upper() + name[1:], "Your host", "The case"),
            (f"Lag, in steps of {self.step:.3g} s", f"{round(self.host_lag, 2) + 0:.2f}", "0"),
            ("Gain", f"{self.gain:.4g}", "1"),
            ("Frequency, Hz", f"{self.frequency:.4f}", f"{self.case_frequency:.4f}"),
            ("Damping", f"{self.damping_ratio:.3%}", f"{self.case_damping_ratio:.3%}"),
            ("Critical crowd as it ran", crowd(self.critical_walkers), crowd(own)),
            ("With host_lag set", crowd(self.critical_walkers_with_host_lag), crowd(own)),
        ]

    def to_dict(self) -> dict[str, Any]:
        """The numbers, as `--json` prints them."""
        return asdict(self) | {"advice": self.advice, "passed": self.passed}


@small_matrices()
def check_host(
    case: CaseLike, history: Source, *, units: Units = "si", step: float | None = None
) -> HostCheck:
    """Measure a solver from one node's displacement in a run with the case's `probe.fmu`.

    `history` is a table with the columns `time` and `displacement`, or those two arrays, in `units`
    unless its headings name others. `step` (s) is the host's, if the table leaves steps out.
    Raises `InputError`, with the likely cause, if nothing can be measured.

    >>> check_host("case.toml", "history.csv").host_lag  # doctest: +SKIP
    """
    given = as_case(case)
    case = given.toward()
    target = probe_target(case)
    if step is not None and not 0 < step < target.period:
        raise InputError(f"step: must be in s, and shorter than a period; got {step!r}")
    with np.errstate(all="ignore"):
        record = read_history(history, Wiring(units=units).system, target)
        loop = measured_loop(record, target)
    notes = list(record.notes)
    if step is None and record.step > 1.5 * case.run.step:
        notes.append(
            f"The table's rows are {record.step:.3g} s apart, which is taken as the host's step. "
            "If it leaves steps out, give --step."
        )
    if loop.response > 2 and abs(loop.gain - 1) < 0.5:
        notes.append(
            f"The node moves {loop.response:.3g} times as far as the deck should. Unless the table "
            "is in another unit of length (give --units), the units of force and length are wrong."
        )
    step = step or record.step
    lag = loop.delay / step
    cancelled = float(np.clip(lag, *LAGS))
    host = abs(loop.root / target.pole), damping_ratio(loop.root) - damping_ratio(target.pole)
    own, share = critical_in_host(case), share_through_ports(case, target.mode)
    as_run, with_lag = (
        critical_in_host(case, *host, loop.gain * share, left * step)
        for left in (lag, lag - cancelled)
    )
    found = faults(loop, target, step)
    if share < 0.98:
        across = ", on lines across the width (ports.offsets)" * varies_across(
            case.bridge, case.crowd.pushes
        )
        found.append(
            f"The ports are too few: between them the crowd misses {1 - share:.1%} of its effect "
            f"on this mode. Take twelve or more a span{across}."
        )
    allowed = 0.01 if step < 0.0101 else 0.03
    if own and not found and not abs((with_lag or 0) / own - 1) < allowed:
        found.append(
            "Small errors in gain, frequency and damping together move the critical crowd by more "
            f"than {allowed:.0%}. Check the model and each port's wiring against the case, add "
            "ports, or shorten the step."
        )
    if found and loop.neighbours_miss is not None:
        notes.append("Beside a damper or a close mode, the lag is right only once the model is.")
    return HostCheck(
        host_lag=cancelled if abs(lag - cancelled) < LAG_SLACK else lag,
        damping_ratio=damping_ratio(loop.root),
        frequency=abs(loop.root) / (2 * np.pi),
        gain=loop.gain,
        step=step,
        mode=given.mode_numbers()[target.mode - 1],
        case_damping_ratio=damping_ratio(target.pole),
        case_frequency=abs(target.pole) / (2 * np.pi),
        case_critical_walkers=own,
        critical_walkers=as_run,
        critical_walkers_with_host_lag=with_lag,
        faults=found,
        notes=notes,
        mode_name=target.name,
    )
