/* The crowd's size, and how the schedule changes it. */
#include "schedule.h"

#include "substep.h"

void note_count(Crowd *crowd) {
    crowd->values[WALKERS_PRESENT] = (double)crowd->table.count;
    crowd->pace = crowding_factor(crowd);
}

void resize(Crowd *crowd, size_t count) {
    set_count(crowd, count);
    note_count(crowd);
    substep(crowd, crowd->port_count, 0, 0);
}

bool pass_stages(Crowd *crowd) {
    const Reals *times = &crowd->plan->schedule_times;
    const size_t before = crowd->stages_done;
    while (crowd->stages_done < times->size &&
           times->at[crowd->stages_done] <= crowd->carried[ELAPSED] * (1 + 1e-9))
        crowd->stages_done++;
    return crowd->stages_done > before;
}

size_t scheduled_count(const Crowd *crowd) {
    return (size_t)crowd->plan->schedule_walkers.at[crowd->stages_done - 1];
}

void follow_schedule(Crowd *crowd) {
    if (pass_stages(crowd)) resize(crowd, scheduled_count(crowd));
}
