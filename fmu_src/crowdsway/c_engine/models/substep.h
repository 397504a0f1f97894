/* One substep of the crowd. It is inline so that a known number of ports unrolls its loop. */
#ifndef SUBSTEP_H
#define SUBSTEP_H

#include "crowd.h"

/* One substep that begins `offset` into the step. With h = 0 it only brings the force up to date.
 */
SIZED void substep(Crowd *crowd, size_t port_count, double offset, double h) {
    if (crowd->moving && h > 0)
        crowd->kernel->walk(&crowd->table, crowd->pace * h, relocate_walker, crowd);
    for (size_t k = 0; k < port_count; k++) {
        const double jerk = crowd->motion.jerk[k],
                     acceleration = crowd->motion.start[k] + jerk * offset;
        crowd->deck[k] = (Motion){acceleration, jerk, crowd->motion.velocity[k]};
        crowd->motion.velocity[k] += (acceleration + jerk * (h / 2)) * h;
    }
    const size_t fell = crowd->law->advance[crowd->contact](&crowd->table, &crowd->ports,
                                                            crowd->deck, h, crowd->force);
    if (fell) crowd->values[FALLEN] = fmin(crowd->values[FALLEN] + (double)fell, INT32_MAX);
}

#endif
