"""The parts of a case, each ready for either engine."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Generic, Literal, TypeVar

from crowdsway.bridge.plan import BridgePlan
from crowdsway.case.plans import bridge_plan, crowd_plan
from crowdsway.case.schema import Case
from crowdsway.case.variables import bridge_variables, crowd_variables
from crowdsway.case.wiring import USUAL, Wiring
from crowdsway.numpy_engine.variables import Variable
from crowdsway.walkers.gait import Gait
from crowdsway.walkers.plan import CrowdPlan
from crowdsway.walkers.probe import ProbePlan

Plan = CrowdPlan | BridgePlan | ProbePlan
Plan_co = TypeVar("Plan_co", bound=Plan, covariant=True)


@dataclass(frozen=True)
class Component(Generic[Plan_co]):
    """What becomes one FMU."""

    name: Literal["crowd", "bridge", "probe"]
    case: Case
    plan: Plan_co
    variables: list[Variable]
    wiring: Wiring

    def has_time(self, fmi: int) -> bool:
        """Whether time is a variable. In FMI 2 only that can say that it is not in seconds."""
        return fmi == 3 or self.wiring.system.time.size != 1

    @property
    def duration(self) -> float:
        """Of its run, in s."""
        plan = self.plan
        return plan.stage_ends[-1] if isinstance(plan, ProbePlan) else self.case.run.duration


AnyComponent = Component[Plan]


def crowd_component(
    case: Case, gait: Gait | None = None, wiring: Wiring = USUAL
) -> Component[CrowdPlan]:
    """The crowd. `gait` stands in for the case's own law."""
    plan = crowd_plan(case, gait, wiring.input)
    variables = crowd_variables(case, plan, gait, wiring.host_lag)
    return Component("crowd", case, plan, wiring.in_host_units(variables), wiring)


def bridge_component(
    case: Case, felt: Sequence[int] | None = None, wiring: Wiring = USUAL
) -> Component[BridgePlan]:
    """The reference bridge, with modal ports for the modes indexed in `felt` or for all."""
    plan = bridge_plan(case, felt)
    return Component(
        "bridge", case, plan, wiring.in_host_units(bridge_variables(case, plan)), wiring
    )
