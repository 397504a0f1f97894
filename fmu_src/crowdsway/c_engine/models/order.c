/* |sum N e^(i theta)| / sum |N| for the mode most in step, with N = 1 for nodal ports. */
#include <math.h>

#include "crowd.h"

typedef enum { COSINE, SINE, PRESENCE } Part;

static void unit_phasors(const Crowd *crowd, size_t first, double parts[3][LANES]) {
    crowd->law->phasors(&crowd->table, first, parts[COSINE], parts[SINE]);
    for (size_t i = 0; i < LANES; i++) {
        const double c = parts[COSINE][i], s = parts[SINE][i], size = sqrt(c * c + s * s);
        const double scale = 1 / (size > 0 ? size : 1);
        parts[COSINE][i] = c * scale, parts[SINE][i] = s * scale, parts[PRESENCE][i] = size > 0;
    }
}

static size_t lanes_from(const Crowd *crowd, size_t first) {
    return crowd->table.count - first < LANES ? crowd->table.count - first : LANES;
}

static double coherence(double cosine, double sine, double presence) {
    return presence > 0 ? sqrt(cosine * cosine + sine * sine) / presence : 0;
}

static double unweighted(const Crowd *crowd) {
    double parts[3][LANES], sum[3] = {0};
    for (size_t first = 0; first < crowd->table.count; first += LANES) {
        unit_phasors(crowd, first, parts);
        for (size_t i = 0; i < lanes_from(crowd, first); i++)
            for (size_t part = 0; part < 3; part++) sum[part] += parts[part][i];
    }
    return coherence(sum[COSINE], sum[SINE], sum[PRESENCE]);
}

/* On one line, N and |N| are both taken as straight between the stations. */
static void sum_by_cell(Crowd *crowd, double sum[3][MOST_MODES]) {
    double parts[3][LANES];
    for (size_t part = 0; part < 3; part++) {
        clear_loads(&crowd->ports);
        for (size_t first = 0; first < crowd->table.count; first += LANES) {
            unit_phasors(crowd, first, parts);
            for (size_t i = 0; i < lanes_from(crowd, first); i++) {
                const double cell = column(&crowd->table, CELL)[first + i], value = parts[part][i];
                const double along = column(&crowd->table, ALONG)[first + i];
                add_load(crowd->ports.load + (size_t)cell, (CellLoad){value, value * along});
            }
        }
        const double *shape = part == PRESENCE ? crowd->shape_size : crowd->plan->band_values.at;
        collect_at_ports(&crowd->ports, shape, sum[part]);
    }
}

/* A twist changes sign between two lines, so |N| has to be taken under each walker. */
static void sum_by_walker(const Crowd *crowd, double sum[3][MOST_MODES]) {
    double parts[3][LANES];
    for (size_t first = 0; first < crowd->table.count; first += LANES) {
        unit_phasors(crowd, first, parts);
        const double *band = crowd->plan->band_values.at;
        for (size_t k = 0; k < crowd->port_count; band += crowd->plan->band_size.at[k++])
            for (size_t i = 0; i < lanes_from(crowd, first); i++) {
                const double shape = shape_under(crowd, k, band, first + i);
                for (size_t part = 0; part < 3; part++)
                    sum[part][k] += parts[part][i] * (part == PRESENCE ? fabs(shape) : shape);
            }
    }
}

double order_parameter(Crowd *crowd) {
    if (crowd->contact == UNIFORM || crowd->plan->nodal) return unweighted(crowd);
    double sum[3][MOST_MODES] = {{0}}, best = 0;
    if (crowd->plan->lines == 1) sum_by_cell(crowd, sum);
    else sum_by_walker(crowd, sum);
    for (size_t k = 0; k < crowd->port_count; k++) {
        const double order = coherence(sum[COSINE][k], sum[SINE][k], sum[PRESENCE][k]);
        if (order > best) best = order;
    }
    return best;
}
