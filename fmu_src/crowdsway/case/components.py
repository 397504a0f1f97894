"""The two halves of a case, each ready for either engine."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Generic, Literal, TypeVar

from crowdsway.bridge.plan import BridgePlan
from crowdsway.case.plans import bridge_plan, crowd_plan
from crowdsway.case.schema import Case
from crowdsway.case.variables import bridge_variables, crowd_variables
from crowdsway.numpy_engine.variables import Variable
from crowdsway.walkers.gait import Gait
from crowdsway.walkers.plan import CrowdPlan

Plan_co = TypeVar("Plan_co", bound=CrowdPlan | BridgePlan, covariant=True)


@dataclass(frozen=True)
class Component(Generic[Plan_co]):
    """What becomes one FMU."""

    name: Literal["crowd", "bridge"]
    case: Case
    plan: Plan_co
    variables: list[Variable]


AnyComponent = Component[CrowdPlan | BridgePlan]


def crowd_component(case: Case, gait: Gait | None = None) -> Component[CrowdPlan]:
    """The crowd. `gait` stands in for the case's own law."""
    plan = crowd_plan(case, gait)
    return Component("crowd", case, plan, crowd_variables(case, plan, gait))


def bridge_component(case: Case, felt: Sequence[int] | None = None) -> Component[BridgePlan]:
    """The reference bridge, with modal ports for the modes indexed in `felt` or for all."""
    plan = bridge_plan(case, felt)
    return Component("bridge", case, plan, bridge_variables(case, plan))
