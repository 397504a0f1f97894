/* The bridge's system matrix and its exponential: see bridge/structure.py and bridge/model.py.
 * They are worked out here because a host may set the modal properties and vary the step. */
#include <math.h>
#include <string.h>

#include "bridge.h"
#include "elementary.h"

/* How much coordinate `index` stretches the spring of mode or damper `part`. */
static double stretch(const Bridge *bridge, size_t part, size_t index) {
    if (index == part) return 1;
    if (part < bridge->modes || index >= bridge->modes) return 0;
    return -bridge->plan->at_dampers
                .at[index * (size_t)bridge->plan->dampers + part - bridge->modes];
}

double damper_stroke(const Bridge *bridge, size_t damper) {
    const size_t dampers = (size_t)bridge->plan->dampers;
    const double *shape = bridge->plan->at_dampers.at + damper;
    double deck = 0;
    for (size_t j = 0; j < bridge->modes; j++) deck += shape[j * dampers] * bridge->motion[j];
    return bridge->motion[bridge->modes + damper] - deck;
}

static void add_dashpots(Bridge *bridge) {
    const size_t size = bridge->size, count = (size_t)bridge->plan->dashpots;
    const double *parts = bridge->values + FIRST_MODE, *coefficient = parts + PART_VALUES * size;
    const double *shape = bridge->plan->at_dashpots.at;
    for (size_t d = 0; d < count; d++)
        for (size_t i = 0; i < bridge->modes; i++) {
            double *row = bridge->system + (size + i) * bridge->order + size;
            const double rate = coefficient[d] / parts[PART_VALUES * i + MOVING_MASS];
            for (size_t j = 0; j < bridge->modes; j++)
                row[j] -= rate * shape[i * count + d] * shape[j * count + d];
        }
}

/* d/dt (q, q', load, slope) = system (q, q', load, slope), row by row. */
void assemble(Bridge *bridge) {
    const size_t size = bridge->size, modes = bridge->modes, order = bridge->order;
    const double *parts = bridge->values + FIRST_MODE;
    const double crowd_mass = bridge->values[WALKERS] * bridge->values[WALKER_MASS];
    double *system = bridge->system;
    memset(system, 0, order * order * sizeof(double));
    for (size_t part = 0; part < size; part++) {
        const double *given = parts + PART_VALUES * part, omega = TURN * given[FREQUENCY];
        const double share = part < modes ? bridge->plan->crowd_share.at[part] : 0;
        const double carried = given[MOVING_MASS] + crowd_mass * share;
        system[part * order + size + part] = 1;
        for (size_t i = 0; i < size; i++) {
            const double reach = stretch(bridge, part, i);
            double *row = system + (size + i) * order;
            for (size_t j = 0; reach != 0 && j < size; j++) {
                const double weight = reach * stretch(bridge, part, j) * carried /
                                      parts[PART_VALUES * i + MOVING_MASS];
                row[j] -= weight * omega * omega;
                row[size + j] -= weight * 2 * given[DAMPING_RATIO] * omega;
            }
        }
    }
    add_dashpots(bridge);
    for (size_t j = 0; j < modes; j++) {
        system[(size + j) * order + 2 * size + j] = 1 / parts[PART_VALUES * j + MOVING_MASS];
        system[(2 * size + j) * order + 2 * size + modes + j] = 1;
    }
    bridge->cached_step = 0;
}

/* `to` = scale * a * b, by way of `product`. Most of `a` is zero. */
static void multiply(Bridge *bridge, double scale, const double *a, const double *b, double *to) {
    const size_t order = bridge->order;
    double *restrict product = bridge->product;
    memset(product, 0, order * order * sizeof(double));
    for (size_t i = 0; i < order; i++)
        for (size_t k = 0; k < order; k++) {
            const double factor = scale * a[i * order + k];
            if (factor == 0) continue;
            for (size_t j = 0; j < order; j++) product[i * order + j] += factor * b[k * order + j];
        }
    memcpy(to, product, order * order * sizeof(double));
}

Error find_transition(Bridge *bridge, double step) {
    const size_t size = bridge->size, order = bridge->order;
    double stiffness = 0, damping = 0;
    for (size_t i = 0; i < size; i++) {
        stiffness -= bridge->system[(size + i) * order + i];
        damping -= bridge->system[(size + i) * order + size + i];
    }
    const size_t substeps = count_substeps(step, 1 / (sqrt(stiffness) + damping));
    if (!substeps) return STEP_TOO_LONG;
    size_t pieces = 1;
    while (pieces < substeps) pieces *= 2;

    double *sum = bridge->transition, *term = bridge->term;
    for (size_t i = 0; i < order * order; i++) sum[i] = term[i] = i % (order + 1) == 0;
    for (int power = 1; power <= 20; power++) {
        multiply(bridge, step / (double)pieces / power, bridge->system, term, term);
        for (size_t i = 0; i < order * order; i++) sum[i] += term[i];
    }
    for (; pieces > 1; pieces /= 2) multiply(bridge, 1, sum, sum, sum);
    bridge->cached_step = step;
    return NULL;
}
