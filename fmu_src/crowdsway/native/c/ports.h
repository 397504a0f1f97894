/* Carrying motion from ports to walkers and forces back, through the stations: see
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

/* Working space, one entry a station. */
struct Ports {
    const CrowdPlan *plan;
    Motion *motion;
    CellLoad *load;
    double *line;
};

static inline void spread_to_stations(Ports *ports, const Motion *deck) {
    const CrowdPlan *plan = ports->plan;
    const double *shape = plan->band_values.at;
    memset(ports->motion, 0, plan->stations.size * sizeof(Motion));
    for (size_t k = 0; k < plan->band_size.size; shape += plan->band_size.at[k++]) {
        Motion *restrict at = ports->motion + plan->band_start.at[k];
        const Motion port = deck[k];
        const size_t size = (size_t)plan->band_size.at[k];
#ifdef __clang__
#pragma clang loop vectorize(disable) unroll_count(4)
#endif
        for (size_t s = 0; s < size; s++) {
            const double n = shape[s];
            at[s].acceleration += n * port.acceleration;
            at[s].jerk += n * port.jerk;
            at[s].velocity += n * port.velocity;
            at[s].unused += n * port.unused;
        }
    }
}

static inline void feel(const Ports *ports, const Table *table, size_t first, size_t count,
                        Motion *restrict felt) {
    const double *cell = column(table, CELL) + first, *along = column(table, ALONG) + first;
#ifdef __clang__
#pragma clang loop vectorize(disable) unroll_count(4)
#endif
    for (size_t i = 0; i < count; i++) {
        const Motion a = ports->motion[(int32_t)cell[i]], b = ports->motion[(int32_t)cell[i] + 1];
        const double w = along[i];
        felt[i] = (Motion){a.acceleration + w * (b.acceleration - a.acceleration),
                           a.jerk + w * (b.jerk - a.jerk),
                           a.velocity + w * (b.velocity - a.velocity),
                           a.unused + w * (b.unused - a.unused)};
    }
}

static inline void clear_loads(Ports *ports) {
    memset(ports->load, 0, ports->plan->stations.size * sizeof(CellLoad));
}

static inline void add_loads(Ports *ports, const Table *table, size_t first, size_t count,
                             const double *force) {
    const double *cell = column(table, CELL) + first, *along = column(table, ALONG) + first;
    CellLoad *restrict load = ports->load;
    for (size_t i = 0; i < count; i++) {
        CellLoad *at = load + (int32_t)cell[i];
        *at = (CellLoad){at->total + force[i], at->far + force[i] * along[i]};
    }
}

/* Each port's sum of the loads, weighted by `shape`, which is laid out like the band values. */
static inline void collect_at_ports(Ports *ports, const double *shape, double *force) {
    const CrowdPlan *plan = ports->plan;
    const CellLoad *load = ports->load;
    ports->line[0] = load[0].total - load[0].far;
    for (size_t s = 1; s < plan->stations.size; s++)
        ports->line[s] = load[s].total - load[s].far + load[s - 1].far;
    for (size_t k = 0; k < plan->band_size.size; shape += plan->band_size.at[k++])
        force[k] = dot(shape, ports->line + plan->band_start.at[k], (size_t)plan->band_size.at[k]);
}

#endif
