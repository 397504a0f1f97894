/* The compiled master: both models and the coupling scheme of cosim/fmu_pair.py, without FMI. */
#include <math.h>

#include "bridge_step.h"
#include "crowd_step.h"

#ifdef _WIN32
#define EXPORT __declspec(dllexport)
#else
#define EXPORT __attribute__((visibility("default")))
#endif

typedef struct {
    void *crowd, *bridge;
} Master;

SIZED void copy(double *restrict to, const double *restrict from, size_t size) {
    for (size_t k = 0; k < size; k++) to[k] = from[k];
}

/* The force goes first: the deck's acceleration depends on it, but not the other way round. */
SIZED void exchange(Crowd *crowd, Bridge *bridge, Sizes n) {
    copy(bridge->force, crowd->force, n.ports);
    note_force(bridge);
    copy(crowd->input, outputs(bridge, n, PORT_ACCELERATION), n.ports);
}

/* Write displacements, accelerations, forces, strokes and the count, and return the row's end. */
SIZED double *record(const Crowd *crowd, Bridge *bridge, Sizes n, double *row) {
    copy(row, outputs(bridge, n, PORT_DISPLACEMENT), n.ports);
    copy(row + n.ports, crowd->input, n.ports);
    copy(row + 2 * n.ports, crowd->force, n.ports);
    row += 3 * n.ports;
    for (size_t d = 0; d < n.size - n.modes; d++) *row++ = damper_stroke(bridge, d);
    *row++ = crowd->values[WALKERS_PRESENT];
    return row;
}

SIZED Error advance(Crowd *crowd, Bridge *bridge, Sizes n, size_t *steps, double step,
                    double ceiling, double *rows, double *looks) {
    for (size_t index = 0; index < *steps; index++) {
        Error error = step_bridge(bridge, n, step);
        if (!error) error = step_crowd(crowd, n.ports, step);
        if (error) return error;
        exchange(crowd, bridge, n);
        rows = record(crowd, bridge, n, rows);
        if ((double)(index + 1) == *looks) *looks++ = order_parameter(crowd);
        for (size_t k = 0; k < n.ports; k++)
            if (fabs(crowd->input[k]) > ceiling) *steps = index + 1;
    }
    return NULL;
}

EXPORT int master_best_isa(void) { return (int)best_isa(); }

EXPORT void master_free(Master *master) {
    crowd_class.free(master->crowd);
    bridge_class.free(master->bridge);
    *master = (Master){NULL, NULL};
}

EXPORT Error master_start(Master *master, const CrowdPlan *crowd_plan, double *crowd_values,
                          const BridgePlan *bridge_plan, double *bridge_values, int isa) {
    Error error = crowd_class.create(crowd_plan, crowd_values, (Isa)isa, NULL, &master->crowd);
    if (!error)
        error = bridge_class.create(bridge_plan, bridge_values, (Isa)isa, NULL, &master->bridge);
    if (!error) exchange(master->crowd, master->bridge, sizes_of(master->bridge));
    return error;
}

EXPORT void master_record(Master *master, double *row) {
    record(master->crowd, master->bridge, sizes_of(master->bridge), row);
}

/* Take `*steps` steps, or fewer if an acceleration passes `ceiling`, recording a row for each.
 * `looks` lists rising numbers of steps and then 0. Each gives way to the order parameter then. */
EXPORT Error master_advance(Master *master, size_t *steps, double step, double ceiling,
                            double *rows, double *looks) {
    Bridge *bridge = master->bridge;
    if (is_simplest(bridge))
        return advance(master->crowd, bridge, SIMPLEST, steps, step, ceiling, rows, looks);
    return advance(master->crowd, bridge, sizes_of(bridge), steps, step, ceiling, rows, looks);
}

EXPORT double master_order_parameter(Master *master) { return order_parameter(master->crowd); }

/* Both arrays hold the count rounded up to a multiple of LANES. */
EXPORT void master_phasors(Master *master, double *sway, double *lead) {
    const Crowd *crowd = master->crowd;
    for (size_t first = 0; first < crowd->table.count; first += LANES)
        crowd->law->phasors(&crowd->table, first, sway + first, lead + first);
}
