/* The compiled master: both models and the coupling scheme of cosim/fmu_pair.py, without FMI. */
#include <math.h>

#include "bridge.h"
#include "crowd.h"

#ifdef _WIN32
#define EXPORT __declspec(dllexport)
#else
#define EXPORT __attribute__((visibility("default")))
#endif

typedef struct {
    void *crowd, *bridge;
} Master;

static inline void copy(double *to, const double *from, size_t size) {
    to[0] = from[0];
    if (size > 1) memcpy(to, from, size * sizeof(double));
}

/* The force goes first: the deck's acceleration depends on it, but not the other way round. */
static void exchange(Crowd *crowd, Bridge *bridge) {
    copy(bridge->force, crowd->force, bridge->ports);
    bridge_class.changed(bridge, (size_t)(bridge->force - bridge->values));
    copy(crowd->input, bridge_outputs(bridge, PORT_ACCELERATION), bridge->ports);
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
    if (!error) exchange(master->crowd, master->bridge);
    return error;
}

/* Write displacements, accelerations, forces, strokes and the count, and return the row's end. */
EXPORT double *master_record(Master *master, double *row) {
    const Crowd *crowd = master->crowd;
    Bridge *bridge = master->bridge;
    const size_t ports = bridge->ports;
    copy(row, bridge_outputs(bridge, PORT_DISPLACEMENT), ports);
    copy(row + ports, crowd->input, ports);
    copy(row + 2 * ports, crowd->force, ports);
    row += 3 * ports;
    for (size_t d = 0; d < (size_t)bridge->plan->dampers; d++) *row++ = damper_stroke(bridge, d);
    *row++ = crowd->values[WALKERS_PRESENT];
    return row;
}

/* Take `*steps` steps, or fewer if an acceleration passes `ceiling`, recording a row for each. */
EXPORT Error master_advance(Master *master, size_t *steps, double step, double ceiling,
                            double *rows) {
    const Crowd *crowd = master->crowd;
    for (size_t index = 0; index < *steps; index++) {
        Error error = bridge_class.step(master->bridge, step);
        if (!error) error = crowd_class.step(master->crowd, step);
        if (error) return error;
        exchange(master->crowd, master->bridge);
        rows = master_record(master, rows);
        for (size_t k = 0; k < crowd->port_count; k++)
            if (fabs(crowd->input[k]) > ceiling) *steps = index + 1;
    }
    return NULL;
}

EXPORT double master_order_parameter(Master *master) { return order_parameter(master->crowd); }

/* Both arrays hold the count rounded up to a multiple of LANES. */
EXPORT void master_phasors(Master *master, double *sway, double *lead) {
    const Crowd *crowd = master->crowd;
    for (size_t first = 0; first < crowd->table.count; first += LANES)
        crowd->law->phasors(&crowd->table, first, sway + first, lead + first);
}
