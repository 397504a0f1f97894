/* One step of the crowd. It is inline so that the master can join it to the bridge's. */
#ifndef CROWD_STEP_H
#define CROWD_STEP_H

#include "schedule.h"
#include "substep.h"

SIZED Error step_crowd(Crowd *crowd, size_t port_count, double step) {
    if (step != crowd->cached_step) {
        const size_t substeps = count_substeps(step, crowd->longest_substep);
        if (!substeps) return STEP_TOO_LONG;
        crowd->cached_step = step, crowd->substeps = substeps;
        crowd->substep = step / (double)substeps;
    }
    const double host_lag = crowd->force[port_count];
    motion_lines(&crowd->motion, crowd->plan->input, (int)crowd->values[INPUT_TIMING], host_lag,
                 crowd->input, port_count, step);
    for (size_t index = 0; index < crowd->substeps; index++) {
        substep(crowd, port_count, (double)index * crowd->substep, crowd->substep);
        crowd->carried[ELAPSED] += crowd->substep;
        if (crowd->stages_done < crowd->plan->schedule_times.size) follow_schedule(crowd);
    }
    if (all_finite(crowd->force, port_count)) return NULL;
    return "the force is no longer finite: the motion has grown without bound";
}

#endif
