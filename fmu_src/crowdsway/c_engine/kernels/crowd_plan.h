/* All that is fixed about a crowd when its FMU is built: see walkers/plan.py. */
#ifndef CROWD_PLAN_H
#define CROWD_PLAN_H

#include "plan_lists.h"

enum { SEED = 3, SUBSTEP_ANGLE, ORDER_PARAMETER, WALKERS_PRESENT, FALLEN, FIRST_PROPERTY };

typedef struct {
    int32_t law, nodal;
    Reals stations;
    Integers band_start, band_size;
    Reals band_values;
    Integers flat_spread;
    Reals least, most;
    int32_t direction, random_placement;
    double crowded_area;
    Reals schedule_times;
    Integers schedule_walkers;
    int32_t input;
    Reals peaks;
    double longest_step, paced_area;
    int32_t lines;
    Reals line_shares;
} CrowdPlan;

static inline size_t grid_points(const CrowdPlan *plan) {
    return plan->stations.size * (size_t)plan->lines;
}

#endif
