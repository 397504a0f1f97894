/* Carrying motion from ports to walkers and forces back, through the grid: see
 * walkers/ports.py. Inline, so that each kernel compiles these for its instruction set. */
#ifndef PORTS_H
#define PORTS_H

#include <string.h>

#include "crowd_plan.h"
#include "dot.h"
#include "law.h"

/* A cell's total load, and the share of it that goes to its far station. */
typedef struct {
    double total, far;
} CellLoad;

enum { ACCELERATION, JERK, DECK_VELOCITY, FIELDS };

/* Working space. For each field, `value` has one entry a point and `pairs` two: the value and
 * its rise to the next station, which one load fetches. A crowd that walks in place on a few ports
 * needs none of it: the table has each walker's shapes, in `kept` columns after the law's. */
struct Ports {
    const CrowdPlan *plan;
    double *value[FIELDS], *pairs[FIELDS], *line;
    CellLoad *load;
    size_t kept;
};

enum { MOST_KEPT_SHAPES = 10 };

/* How many doubles lie behind all but `load`. */
static inline size_t port_space(size_t points) { return (3 * FIELDS + 1) * points; }

static inline Ports ports_in(const CrowdPlan *plan, double *space, CellLoad *load) {
    const size_t n = grid_points(plan);
    return (Ports){plan,
                   {space, space + n, space + 2 * n},
                   {space + 3 * n, space + 5 * n, space + 7 * n},
                   space + 9 * n,
                   load,
                   0};
}

static inline bool same_bands(const CrowdPlan *plan, size_t first, size_t count) {
    if (first + count > plan->band_size.size) return false;
    for (size_t k = first + 1; k < first + count; k++)
        if (plan->band_start.at[k] != plan->band_start.at[first] ||
            plan->band_size.at[k] != plan->band_size.at[first])
            return false;
    return true;
}

static inline void add_port(double *restrict acceleration, double *restrict jerk,
                            double *restrict velocity, size_t s, double shape, Motion port) {
    acceleration[s] += shape * port.acceleration;
    jerk[s] += shape * port.jerk;
    velocity[s] += shape * port.velocity;
}

static inline void add_three_ports(double *restrict acceleration, double *restrict jerk,
                                   double *restrict velocity, const double *shape, size_t size,
                                   const Motion *deck) {
    const Motion three[3] = {deck[0], deck[1], deck[2]};
    for (size_t s = 0; s < size; s++)
        for (size_t k = 0; k < 3; k++)
            add_port(acceleration, jerk, velocity, s, shape[k * size + s], three[k]);
}

static inline void pair_up(double *restrict pairs, const double *restrict value, size_t points,
                           size_t lines) {
    for (size_t s = 0; s < points - lines; s++)
        pairs[2 * s] = value[s], pairs[2 * s + 1] = value[s + lines] - value[s];
}

static inline void spread_to_grid(Ports *ports, const Motion *deck) {
    const CrowdPlan *plan = ports->plan;
    const size_t points = grid_points(plan);
    const double *shape = plan->band_values.at;
    memset(ports->value[0], 0, 3 * points * sizeof(double));
    for (size_t k = 0, taken; k < plan->band_size.size; k += taken) {
        const size_t first = (size_t)plan->band_start.at[k], size = (size_t)plan->band_size.at[k];
        double *a = ports->value[ACCELERATION] + first, *j = ports->value[JERK] + first;
        double *v = ports->value[DECK_VELOCITY] + first;
        const Motion port = deck[k];
        /* Modes share their band, and three a pass save two thirds of the stores. */
        taken = size > 2 && same_bands(plan, k, 3) ? 3 : 1;
        if (taken == 3) add_three_ports(a, j, v, shape, size, deck + k);
        else
            for (size_t s = 0; s < size; s++) add_port(a, j, v, s, shape[s], port);
        shape += taken * size;
    }
    for (size_t field = 0; field < FIELDS; field++)
        pair_up(ports->pairs[field], ports->value[field], points, (size_t)plan->lines);
}

static inline void clear_loads(Ports *ports) {
    memset(ports->load, 0, grid_points(ports->plan) * sizeof(CellLoad));
}

static inline void add_load(CellLoad *load, CellLoad walker) {
    *load = (CellLoad){load->total + walker.total, load->far + walker.far};
}

/* Each port's sum of the loads, weighted by `shape`, which is laid out like the band values. */
static inline void collect_at_ports(Ports *ports, const double *shape, double *force) {
    const CrowdPlan *plan = ports->plan;
    const CellLoad *load = ports->load;
    const size_t points = grid_points(plan), lines = (size_t)plan->lines;
    for (size_t s = 0; s < lines; s++) ports->line[s] = load[s].total - load[s].far;
    for (size_t s = lines; s < points; s++)
        ports->line[s] = load[s].total - load[s].far + load[s - lines].far;
    for (size_t k = 0; k < plan->band_size.size; shape += plan->band_size.at[k++])
        force[k] = dot(shape, ports->line + plan->band_start.at[k], (size_t)plan->band_size.at[k]);
}

#endif
