/* The loops around the gait laws. Each kernel_*.c sets PACK and KERNEL, then includes this. */
#include "gait.h"
#include "ports.h"

#include "equivalent_damper.h"
#include "foot_placement.h"
#include "inverted_pendulum.h"
#include "phase.h"
#include "step_timing.h"
#include "van_der_pol.h"
#include "vertical.h"

/* Walkers pass through the ports this many at a time, so that the buffers stay in cache. */
enum { BATCH = 256 };

typedef Outcome Step(Walkers, Deck, double);

INLINE Walkers pack_at(const Table *table, size_t first) {
    return (Walkers){column(table, LAW_COLUMN) + first, table->stride};
}

/* Take the fallen out of the crowd, and count those among them who had a mass. */
static size_t clear_fallen(Walkers w, size_t columns, const Mask *upright) {
    size_t fallen = 0;
    for (int lane = 0; lane < PACK; lane++) {
        if (LANE(*upright, lane)) continue;
        fallen += w.first[lane] != 0;
        for (size_t k = 0; k < columns; k++) w.first[k * w.stride + (size_t)lane] = 0;
    }
    return fallen;
}

INLINE Outcome step_pack(Step *step, size_t columns, Walkers w, Deck deck, double h,
                         size_t *fallen) {
    Outcome outcome = step(w, deck, h);
    if (!any(outcome.upright == 0)) return outcome;
    const Mask upright = outcome.upright;
    *fallen += clear_fallen(w, columns, &upright);
    outcome.pull = choose(outcome.upright, outcome.pull, all(0));
    return outcome;
}

/* A sum over the walkers, kept in LANES parts whatever the width of a pack. */
typedef struct {
    Pack part[LANES / PACK];
} Sum;

INLINE void add_product(Sum *sum, size_t first, Pack a, Pack b) {
    Pack *part = sum->part + first % LANES / PACK;
    *part = fused(a, b, *part);
}

INLINE double total(Sum sum) {
    double lane[LANES];
    memcpy(lane, &sum, sizeof lane);
    for (size_t k = 0; k < 8; k++) lane[k] += lane[k + 8];
    for (size_t k = 0; k < 4; k++) lane[k] += lane[k + 4];
    return (lane[0] + lane[2]) + (lane[1] + lane[3]);
}

INLINE size_t advance_uniform(Step *step, size_t columns, const Table table, Motion motion,
                              double h, double *force) {
    const Deck deck = {all(motion.acceleration), all(motion.jerk), all(motion.velocity)};
    Sum sum = {{0}};
    size_t fallen = 0;
    for (size_t i = 0; i < table.count; i += PACK) {
        const Outcome outcome = step_pack(step, columns, pack_at(&table, i), deck, h, &fallen);
        add_product(&sum, i, outcome.size, outcome.pull);
    }
    *force = total(sum);
    return fallen;
}

/* For walkers who stay in place, and so keep each port's shape in a column after the law's. */
INLINE size_t advance_in_place(Step *step, size_t columns, const Table table, size_t ports,
                               const Motion *motion, double h, double *force) {
    Sum sums[MOST_KEPT_SHAPES];
    size_t fallen = 0;
    for (size_t k = 0; k < ports; k++) sums[k] = (Sum){{0}};
    for (size_t i = 0; i < table.count; i += PACK) {
        const Walkers w = pack_at(&table, i);
        Pack shape = get(w, columns);
        Deck deck = {shape * motion->acceleration, shape * motion->jerk, shape * motion->velocity};
        for (size_t k = 1; k < ports; k++) {
            shape = get(w, columns + k);
            deck = (Deck){fused(shape, motion[k].acceleration, deck.acceleration),
                          fused(shape, motion[k].jerk, deck.jerk),
                          fused(shape, motion[k].velocity, deck.velocity)};
        }
        const Outcome outcome = step_pack(step, columns, w, deck, h, &fallen);
        for (size_t k = 0; k < ports; k++)
            add_product(sums + k, i, get(w, columns + k), outcome.size * outcome.pull);
    }
    for (size_t k = 0; k < ports; k++) force[k] = total(sums[k]);
    return fallen;
}

INLINE Pack feel(const double *pairs, const uint32_t *offset, Pack along) {
    Pack cell[2];
    gather_pairs(pairs, offset, cell);
    return fused(along, cell[1], cell[0]);
}

/* The deck on one line of the grid: 0 for that at the cells' first corners, 1 for the next. */
INLINE Deck feel_line(const Ports *ports, size_t line, const uint32_t *offset, Pack along) {
    return (Deck){feel(ports->pairs[ACCELERATION] + 2 * line, offset, along),
                  feel(ports->pairs[JERK] + 2 * line, offset, along),
                  feel(ports->pairs[DECK_VELOCITY] + 2 * line, offset, along)};
}

INLINE Deck between(Deck near, Deck far, Pack share) {
    return (Deck){fused(share, far.acceleration - near.acceleration, near.acceleration),
                  fused(share, far.jerk - near.jerk, near.jerk),
                  fused(share, far.velocity - near.velocity, near.velocity)};
}

INLINE void load_line(CellLoad *line, const uint32_t *offset, const CellLoad *loads, size_t count) {
    UNROLL(4)
    for (size_t i = 0; i < count; i++) add_load((CellLoad *)((double *)line + offset[i]), loads[i]);
}

INLINE size_t advance_on_ports(Step *step, size_t columns, const Table table, Ports *ports,
                               const Motion *motion, double h, double *force) {
    size_t fallen = 0;
    spread_to_grid(ports, motion);
    clear_loads(ports);
    const Ports at = *ports;
    const bool wide = at.plan->lines > 1;
    for (size_t first = 0; first < table.count; first += BATCH) {
        const size_t count = table.count - first < BATCH ? table.count - first : BATCH;
        const double *across = column(&table, ACROSS) + first;
        _Alignas(64) uint32_t offset[BATCH]; /* of each walker's cell, in doubles */
        _Alignas(64) CellLoad loads[2][BATCH];
        for (size_t i = 0; i < count; i += PACK)
            store_whole(offset + i, 2 * load(column(&table, CELL) + first + i));
        for (size_t i = 0; i < count; i += PACK) {
            const Pack along = load(column(&table, ALONG) + first + i);
            Deck deck = feel_line(&at, 0, offset + i, along);
            if (wide) deck = between(deck, feel_line(&at, 1, offset + i, along), load(across + i));
            const Outcome outcome =
                step_pack(step, columns, pack_at(&table, first + i), deck, h, &fallen);
            Pack forces = outcome.size * outcome.pull;
            if (wide) {
                const Pack beyond = forces * load(across + i);
                store_pairs(loads[1] + i, beyond, beyond * along);
                forces -= beyond;
            }
            store_pairs(loads[0] + i, forces, forces * along);
        }
        load_line(at.load, offset, loads[0], count);
        if (wide) load_line(at.load + 1, offset, loads[1], count);
    }
    collect_at_ports(ports, ports->plan->band_values.at, force);
    return fallen;
}

static void walk(Table *table, double time, void (*relocate)(void *, size_t), void *crowd) {
    double *along = column(table, ALONG);
    const double *rate = column(table, CELL_RATE);
    for (size_t i = 0; i < table->count; i += PACK) {
        const Pack moved = load(along + i) + load(rate + i) * time;
        store(along + i, moved);
        for (unsigned left = lanes_set((moved < 0) | (moved > 1)); left; left &= left - 1)
            relocate(crowd, i + lowest_bit(left));
    }
}

#define DEFINE_LAW(name)                                                                           \
    _Static_assert(LAW_COLUMN + name##_columns <= MOST_COLUMNS, "too many columns");               \
    static size_t name##_uniform(Table *table, Ports *ports, const Motion *deck, double h,         \
                                 double *force) {                                                  \
        (void)ports;                                                                               \
        return advance_uniform(name##_step, name##_columns, *table, *deck, h, force);              \
    }                                                                                              \
    static size_t name##_in_place(Table *table, Ports *ports, const Motion *deck, double h,        \
                                  double *force) {                                                 \
        return advance_in_place(name##_step, name##_columns, *table, ports->kept, deck, h, force); \
    }                                                                                              \
    static size_t name##_on_ports(Table *table, Ports *ports, const Motion *deck, double h,        \
                                  double *force) {                                                 \
        return advance_on_ports(name##_step, name##_columns, *table, ports, deck, h, force);       \
    }                                                                                              \
    static void name##_phasors(const Table *table, size_t first, double sway[LANES],               \
                               double lead[LANES]) {                                               \
        for (size_t i = 0; i < LANES; i += PACK) {                                                 \
            const Sway phasor = name##_phasor(pack_at(table, first + i));                          \
            store(sway + i, phasor.x), store(lead + i, phasor.v);                                  \
        }                                                                                          \
    }                                                                                              \
    static const Law name = {name##_properties,                                                    \
                             name##_columns,                                                       \
                             name##_conflict,                                                      \
                             name##_rate,                                                          \
                             name##_start,                                                         \
                             name##_repace,                                                        \
                             {name##_uniform, name##_in_place, name##_on_ports},                   \
                             name##_phasors}

DEFINE_LAW(van_der_pol);
DEFINE_LAW(inverted_pendulum);
DEFINE_LAW(phase);
DEFINE_LAW(foot_placement);
DEFINE_LAW(equivalent_damper);
DEFINE_LAW(step_timing);
DEFINE_LAW(vertical);

const Kernel KERNEL = {{&van_der_pol, &inverted_pendulum, &phase, &foot_placement,
                        &equivalent_damper, &step_timing, &vertical},
                       walk};
