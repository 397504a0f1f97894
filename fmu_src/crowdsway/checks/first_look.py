"""A walker model on the bridge as given, by eigenvalues alone."""

import math
from functools import cached_property

from crowdsway.case.shapes import Stretch
from crowdsway.checks.crowds import area_of
from crowdsway.checks.walker_limits import CLEARLY_BELOW, ModelLimits
from crowdsway.checks.worst_spans import worst_run
from crowdsway.theory.crossing import Onset
from crowdsway.theory.linear import AS_GIVEN, Factors


class FirstLook(ModelLimits):
    """Its one sample is the bridge as given, and no search over frequency confirms its limit.

    Runs of spans, and the slower pace, are tried only `below` the lowest limit of the other
    models: a limit above that decides nothing.
    """

    below = math.inf

    def drawn(self) -> tuple[list[Factors], int]:
        """No bridge is drawn."""
        return [AS_GIVEN], 0

    @cached_property
    def as_given(self) -> Onset | None:
        """With the case's whole stretch crowded. Only the simplest model is followed past `top`."""
        if (density := self._all_over) == math.inf:
            return None
        mode = self.growing_mode(AS_GIVEN, density, self.moving)
        return Onset(density * area_of(self.case), self.case.bridge.modes[mode].hertz, mode + 1)

    @cached_property
    def onsets(self) -> list[tuple[float, Stretch]]:
        """As for drawn bridges."""
        found = self._all_over, self.moving
        if run := worst_run(self, AS_GIVEN, CLEARLY_BELOW * min(found[0], self.top, self.below)):
            found = min(found, (self.unstable_from(AS_GIVEN, run, min(found[0], self.top)), run))
        return [found]

    @cached_property
    def stable_limits(self) -> list[float]:
        """That onset."""
        return [self.onsets[0][0]]

    @cached_property
    def _all_over(self) -> float:
        crowd = self.case.crowd
        most = min(self.top, self.below) if crowd.pace_follows_density else self.top
        return self.unstable_from(
            AS_GIVEN, self.moving, self.most if crowd.model == "equivalent-damper" else most
        )

    def _unstable_where(self, sample: int) -> tuple[int, Stretch]:
        density, stretch = self.onsets[sample]
        return self.growing_mode(AS_GIVEN, density, stretch) + 1, stretch
