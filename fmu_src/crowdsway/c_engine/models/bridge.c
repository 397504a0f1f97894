/* The bridge model: see bridge/model.py. */
#include "bridge.h"

#include <stdlib.h>
#include <string.h>

#include "dot.h"
#include "inputs.h"

static size_t carried_size(const Bridge *bridge) {
    return 2 * bridge->size + bridge->modes + history_size(bridge->modes);
}

typedef struct {
    size_t ports, modes, size, order;
} Sizes;

static const Sizes SIMPLEST = {1, 1, 1, 4};

static bool is_simplest(const Bridge *bridge) { return bridge->ports == 1 && bridge->size == 1; }
static Sizes sizes_of(const Bridge *b) { return (Sizes){b->ports, b->modes, b->size, b->order}; }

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

static void bridge_free(void *model) {
    if (model) free(((Bridge *)model)->motion);
    free(model);
}

static void release(Bridge *bridge) {
    for (size_t j = 0; j < bridge->modes; j++)
        bridge->motion[j] =
            bridge->values[FIRST_MODE + PART_VALUES * j + RELEASE] / bridge->plan->peaks.at[j];
    for (size_t d = 0; d < (size_t)bridge->plan->dampers; d++)
        bridge->motion[bridge->modes + d] = -damper_stroke(bridge, d);
    bridge->force_is_new = true;
    take_force(bridge, sizes_of(bridge));
    start_history(bridge->history, bridge->load, bridge->modes);
}

static Error bridge_create(const void *given, double *values, Isa isa, const Saved *saved,
                           void **model) {
    (void)isa;
    const BridgePlan *plan = given;
    const size_t modes = plan->peaks.size, size = modes + (size_t)plan->dampers;
    const size_t order = 2 * (size + modes), square = order * order;
    Bridge b = {.plan = plan,
                .values = values,
                .force = values + FIRST_MODE + PART_VALUES * size + plan->dashpots,
                .ports = (size_t)plan->ports,
                .modes = modes,
                .size = size,
                .order = order,
                .load_is_stale = true};
    if (saved && saved->size != 1 + carried_size(&b)) return WRONG_SIZE;
    Bridge *bridge = malloc(sizeof *bridge);
    b.motion = calloc(carried_size(&b) + 2 * modes + order + 4 * square, sizeof(double));
    if (!bridge || !b.motion) {
        free(bridge), free(b.motion);
        return OUT_OF_MEMORY;
    }
    b.acting = b.motion + 2 * size, b.history = b.acting + modes;
    b.load = b.history + history_size(modes), b.modal = b.load + modes, b.vector = b.modal + modes;
    b.system = b.vector + order, b.transition = b.system + square;
    b.term = b.transition + square, b.product = b.term + square;
    assemble(&b);
    if (saved) {
        b.force_is_new = saved->numbers[0] != 0;
        memcpy(b.motion, saved->numbers + 1, carried_size(&b) * sizeof(double));
    } else {
        release(&b);
    }
    *bridge = b;
    *model = bridge;
    return NULL;
}

SIZED Error take_step(Bridge *bridge, Sizes n, double step) {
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

static Error bridge_step(void *model, double step) {
    Bridge *bridge = model;
    const Error error = step == bridge->cached_step ? NULL : find_transition(bridge, step);
    if (error) return error;
    return is_simplest(bridge) ? take_step(bridge, SIMPLEST, step)
                               : take_step(bridge, sizes_of(bridge), step);
}

static Error bridge_changed(void *model, size_t reference) {
    Bridge *bridge = model;
    bridge->fresh = 0;
    if (reference == WALKERS) {
        assemble(bridge);
    } else {
        bridge->load_is_stale = true;
        bridge->force_is_new = bridge->values[INPUT_TIMING] != END;
    }
    return NULL;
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

const double *bridge_outputs(Bridge *bridge, PortGroup group) {
    return is_simplest(bridge) ? outputs(bridge, SIMPLEST, group)
                               : outputs(bridge, sizes_of(bridge), group);
}

static void bridge_refresh(void *model, size_t reference) {
    Bridge *bridge = model;
    const size_t first_port = (size_t)(bridge->force - bridge->values);
    if (reference >= first_port)
        bridge_outputs(bridge, (PortGroup)((reference - first_port) / bridge->ports));
    else
        bridge->values[reference] =
            damper_stroke(bridge, (reference - FIRST_MODE) / PART_VALUES - bridge->modes);
}

static size_t bridge_state_size(const void *model) { return 1 + carried_size(model); }

static void bridge_save(const void *model, double *state) {
    const Bridge *bridge = model;
    state[0] = bridge->force_is_new;
    memcpy(state + 1, bridge->motion, carried_size(bridge) * sizeof(double));
}

const ModelClass bridge_class = {bridge_create,  bridge_free,       bridge_step, bridge_changed,
                                 bridge_refresh, bridge_state_size, bridge_save, NULL};
