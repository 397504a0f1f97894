"""The variables of both FMUs: the one table behind both engines, the XML and the docs."""

from dataclasses import replace

from crowdsway import limits
from crowdsway.bridge import plan as bridge_layout
from crowdsway.bridge.plan import BridgePlan
from crowdsway.case.schema import Case
from crowdsway.case.wiring import LAGS
from crowdsway.numpy_engine.inputs import TIMINGS
from crowdsway.numpy_engine.variables import INPUT_TIMING, SMALLEST, WALKERS, Role, Variable
from crowdsway.walkers import plan as crowd_layout
from crowdsway.walkers.deck_motion import INPUTS
from crowdsway.walkers.gait import Gait
from crowdsway.walkers.plan import CrowdPlan


def numbered(name: str, index: int, count: int) -> str:
    """`force` if there is one of a thing; `force_1`, `force_2` and so on if there are several."""
    return name if count == 1 else f"{name}_{index + 1}"


def crowd_variables(
    case: Case, plan: CrowdPlan, gait: Gait | None = None, host_lag: float = 0.0
) -> list[Variable]:
    """The crowd FMU's variables in order of value reference."""
    layout, angle = crowd_layout, case.run.substep_angle
    variables = [
        _input_timing(case),
        _integer(WALKERS, "walkers", "tunable", "Size of the crowd", case.walkers, limits.WALKERS),
        _integer(layout.SEED, "seed", "fixed", "Picks the crowd", case.crowd.seed, limits.SEED),
        Variable(
            layout.SUBSTEP_ANGLE,
            "substep_angle",
            "fixed",
            "The most a walker advances in one internal substep",
            "rad",
            angle,
            minimum=1e-3,
            maximum=0.75,
        ),
        Variable(
            layout.ORDER_PARAMETER,
            "order_parameter",
            "output",
            "1 if all are in step, near 0 if none",
        ),
        _integer(layout.WALKERS_PRESENT, "walkers_present", "output", "Walkers on the deck now"),
        _integer(layout.FALLEN, "fallen", "output", "Falls so far; the fallen exert no force"),
    ]
    for index, item in enumerate((gait or case.crowd.gait).properties):
        given, reference = case.crowd.spread_of(item), layout.FIRST_PROPERTY + 2 * index
        centre = Variable(reference, item.name, "fixed", item.description, item.unit, given.centre)
        variables.append(
            replace(centre, integer=bool(item.choices), minimum=item.minimum, maximum=item.maximum)
        )
        if not item.choices:
            suffix, what = (
                ("half_range", "Half the range") if given.flat else ("sd", "Standard deviation")
            )
            name, text = f"{item.name}_{suffix}", f"{what} of {item.name}"
            variables.append(
                Variable(reference + 1, name, "fixed", text, item.unit, given.spread, minimum=0.0)
            )
    motion, unit = INPUTS[plan.input], ("m/s2", "m/s", "m")[plan.input]
    variables += _ports(
        plan.first_input,
        plan.ports,
        (motion, "input", unit, f"{case.crowd.pushes.title()} {motion} of the deck"),
        ("force", "output", "N", f"Contact force on the deck, positive along positive {motion}"),
    )
    text = "The delay that the host adds around the loop, in steps, to be cancelled"
    lag = Variable(plan.host_lag, "host_lag", "fixed", text, start=float(host_lag))
    return [*variables, replace(lag, minimum=LAGS[0], maximum=LAGS[1])]


def bridge_variables(case: Case, plan: BridgePlan) -> list[Variable]:
    """The bridge FMU's variables in order of value reference."""
    variables = [_input_timing(case)]
    if case.bridge.loaded:
        text, mass = "Size of the crowd that loads the deck", case.crowd.properties["mass"].centre
        variables += [
            _integer(WALKERS, "walkers", "tunable", text, case.walkers, limits.WALKERS),
            _positive(
                bridge_layout.WALKER_MASS, "walker_mass", "Mean mass of a walker", "kg", mass
            ),
        ]
    for index, mode in enumerate(case.bridge.modes):
        at, release = bridge_layout.FIRST_MODE + 4 * index, case.bridge.initial_displacement
        text = "Displacement of the mode's peak at the start"
        group = [
            _positive(at, "frequency", "Natural frequency", "Hz", mode.hertz),
            _positive(at + 1, "modal_mass", "Modal mass of the empty deck", "kg", mode.modal_mass),
            _ratio(at + 2, "damping_ratio", mode.damping_ratio),
            Variable(at + 3, "initial_displacement", "fixed", text, "m", 0.0 if index else release),
        ]
        variables += [replace(v, name=numbered(v.name, index, plan.modes)) for v in group]
    for index, damper in enumerate(case.bridge.dampers):
        at = plan.first_damper + 4 * index
        group = [
            _positive(at, "damper_frequency", "Frequency on a fixed base", "Hz", damper.frequency),
            _positive(at + 1, "damper_mass", "Moving mass", "kg", damper.mass),
            _ratio(at + 2, "damper_damping_ratio", damper.damping_ratio),
            Variable(at + 3, "damper_stroke", "output", "Travel relative to the deck", "m"),
        ]
        variables += [replace(v, name=numbered(v.name, index, plan.dampers)) for v in group]
    for index, dashpot in enumerate(case.bridge.dashpots):
        name = numbered("dashpot_coefficient", index, plan.dashpots)
        at, text = plan.first_dashpot + index, "Of a viscous damper to the ground"
        variables.append(
            Variable(at, name, "fixed", text, "N.s/m", dashpot.coefficient, minimum=0.0)
        )
    way = case.crowd.pushes.title()
    ports = _ports(
        plan.first_input,
        plan.ports,
        ("force", "input", "N", f"{way} force on the deck"),
        ("acceleration", "output", "m/s2", f"{way} acceleration of the deck"),
        ("velocity", "output", "m/s", f"{way} velocity of the deck"),
        ("displacement", "output", "m", f"{way} displacement of the deck"),
    )
    return variables + [replace(v, feedthrough=v.unit == "m/s2") for v in ports]


def _input_timing(case: Case) -> Variable:
    text = (
        "What an input set before a step means: 0 its value at the start, extrapolated linearly; "
        "1 its value at the end; 2 a constant; 3 as 0, predicted by a cubic"
    )
    start = TIMINGS.index(case.run.input_timing)
    return _integer(INPUT_TIMING, "input_timing", "fixed", text, start, len(TIMINGS) - 1)


def _integer(
    reference: int, name: str, role: Role, text: str, start: int = 0, most: int = 2**31 - 1
) -> Variable:
    return Variable(reference, name, role, text, "1", start, integer=True, minimum=0, maximum=most)


def _positive(reference: int, name: str, text: str, unit: str, start: float) -> Variable:
    return Variable(reference, name, "fixed", text, unit, start, minimum=SMALLEST)


def _ratio(reference: int, name: str, start: float) -> Variable:
    return Variable(reference, name, "fixed", "Share of critical damping", "1", start, minimum=0.0)


def _ports(first: int, ports: int, *kinds: tuple[str, Role, str, str]) -> list[Variable]:
    return [
        Variable(first + group * ports + port, numbered(name, port, ports), role, text, unit)
        for group, (name, role, unit, text) in enumerate(kinds)
        for port in range(ports)
    ]
