/* One step of the bridge, and its outputs. They are inline so that the master can join them to the
 * crowd's step. */
#ifndef BRIDGE_STEP_H
#define BRIDGE_STEP_H

#include <string.h>

#include "bridge.h"
#include "dot.h"
#include "inputs.h"

typedef struct {
    size_t ports, modes, size, order;
} Sizes;

#define SIMPLEST ((Sizes){1, 1, 1, 4})

static inline bool is_simplest(const Bridge *bridge) {
    return bridge->ports == 1 && bridge->size == 1;
}
static inline Sizes sizes_of(const Bridge *b) {
    return (Sizes){b->ports, b->modes, b->size, b->order};
}

/* Project the port forces onto the modes, once however many ports the host has set. */
SIZED void take_force(Bridge *bridge, Sizes n) {
    if (!bridge->load_is_stale) return;
    for (size_t j = 0; j < n.modes; j++) {
        const double load = dot(bridge->plan->at_ports.at + j * n.ports, bridge->force, n.ports);
        bridge->load[j] = load;
        if (bridge->force_is_new) bridge->acting[j] = load;
    }
    bridge->load_is_stale = bridge->force_is_new = false;
}

static inline void note_force(Bridge *bridge) {
    bridge->fresh = 0;
    bridge->load_is_stale = true;
    bridge->force_is_new = bridge->values[INPUT_TIMING] != END;
}

SIZED Error step_bridge(Bridge *bridge, Sizes n, double step) {
    const Error error = step == bridge->cached_step ? NULL : find_transition(bridge, step);
    if (error) return error;
    const size_t states = 2 * n.size;
    double *restrict vector = bridge->vector, *start = vector + states, *slope = start + n.modes;
    take_force(bridge, n);
    input_lines(bridge->history, (int)bridge->values[INPUT_TIMING], bridge->load, n.modes, step,
                start, slope);
    memcpy(vector, bridge->motion, states * sizeof(double));
    for (size_t i = 0; i < states; i++)
        bridge->motion[i] = dot(bridge->transition + i * n.order, vector, n.order);
    for (size_t j = 0; j < n.modes; j++) bridge->acting[j] = start[j] + slope[j] * step;
    bridge->fresh = 0;
    if (all_finite(bridge->motion, states)) return NULL;
    return "the motion is no longer finite: it has grown without bound";
}

SIZED const double *modal_acceleration(Bridge *bridge, Sizes n) {
    take_force(bridge, n);
    for (size_t j = 0; j < n.modes; j++) {
        const double *row = bridge->system + (n.size + j) * n.order;
        const double pull = dot(row, bridge->motion, 2 * n.size);
        bridge->modal[j] = pull + row[2 * n.size + j] * bridge->acting[j];
    }
    return bridge->modal;
}

/* Bring one group of outputs up to date, and return it. */
SIZED const double *outputs(Bridge *bridge, Sizes n, PortGroup group) {
    double *restrict output = bridge->force + group * n.ports;
    if (bridge->fresh & 1u << group) return output;
    const double *modal = group == PORT_ACCELERATION ? modal_acceleration(bridge, n)
                          : group == PORT_VELOCITY   ? bridge->motion + n.size
                                                     : bridge->motion;
    const double *shape = bridge->plan->at_ports.at;
    for (size_t k = 0; k < n.ports; k++) output[k] = modal[0] * shape[k];
    for (size_t j = 1; j < n.modes; j++)
        for (size_t k = 0; k < n.ports; k++) output[k] += modal[j] * shape[j * n.ports + k];
    bridge->fresh |= 1u << group;
    return output;
}

#endif
