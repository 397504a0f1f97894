/* The bridge model: port forces in, deck motion out. */
#ifndef BRIDGE_H
#define BRIDGE_H

#include "model.h"
#include "plan_lists.h"

enum { WALKER_MASS = 3, FIRST_MODE };

/* Each mode and each damper has four values; the last is a mode's release or a damper's stroke. */
enum { FREQUENCY, MOVING_MASS, DAMPING_RATIO, RELEASE, STROKE = RELEASE, PART_VALUES };

/* After them come the dashpots' coefficients, and then these, one a port. */
typedef enum { PORT_FORCE, PORT_ACCELERATION, PORT_VELOCITY, PORT_DISPLACEMENT } PortGroup;

/* See bridge/plan.py. */
typedef struct {
    int32_t ports, dampers, dashpots;
    Reals peaks, crowd_share, at_ports, at_dampers, at_dashpots;
} BridgePlan;

typedef struct {
    const BridgePlan *plan;
    double *values, *force;
    /* `size` counts modes and dampers. The system's `order` adds velocities, loads and slopes. */
    size_t ports, modes, size, order;
    double cached_step;
    bool force_is_new, load_is_stale;
    unsigned fresh;
    /* What a rollback restores: positions and velocities, the modal force acting, its history. */
    double *motion, *acting, *history;
    /* Working space: `load` and `modal` by mode, the others `order` long or `order` square. */
    double *load, *modal, *vector, *system, *transition, *term, *product;
} Bridge;

extern const ModelClass bridge_class;

double damper_stroke(const Bridge *bridge, size_t damper);

/* structure.c */
void assemble(Bridge *bridge);
Error find_transition(Bridge *bridge, double step);

#endif
