/* The bridge model: see bridge/model.py. */
#include <stdlib.h>

#include "bridge_step.h"

static size_t carried_size(const Bridge *bridge) {
    return 2 * bridge->size + bridge->modes + history_size(bridge->modes);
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

static Error bridge_step(void *model, double step) {
    Bridge *bridge = model;
    return is_simplest(bridge) ? step_bridge(bridge, SIMPLEST, step)
                               : step_bridge(bridge, sizes_of(bridge), step);
}

static Error bridge_changed(void *model, size_t reference) {
    Bridge *bridge = model;
    bridge->fresh = 0;
    if (reference == WALKERS) assemble(bridge);
    else note_force(bridge);
    return NULL;
}

static const double *bridge_outputs(Bridge *bridge, PortGroup group) {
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
