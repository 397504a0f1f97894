/* From a host's input to the deck's motion across one step: see walkers/deck_motion.py. */
#ifndef DECK_MOTION_H
#define DECK_MOTION_H

#include "inputs.h"
#include "plan_lists.h"

enum { FROM_ACCELERATION, FROM_VELOCITY, FROM_DISPLACEMENT };

/* By port. A rollback restores `velocity` and `history`; the rest is working space. */
typedef struct {
    double *velocity, *history, *start, *jerk, *lead, *lead_rate;
} DeckMotion;

enum { MOTION_SPACE = 4 };

static inline size_t motion_size(size_t ports) { return ports + history_size(ports); }

/* `carried` holds `motion_size` numbers, and `space` MOTION_SPACE a port. */
static inline DeckMotion motion_in(double *carried, double *space, size_t ports) {
    return (DeckMotion){carried,       carried + ports,   space,
                        space + ports, space + 2 * ports, space + 3 * ports};
}

/* The earlier samples that a polynomial goes through, and their ages. */
typedef struct {
    size_t count, index[DEPTH];
    double age[DEPTH];
} Knots;

static inline Knots knots_of(const double *steps, int timing, double step, size_t most) {
    Knots knots = {0};
    double age = 0, last = 0;
    for (size_t k = 0; k < DEPTH && steps[k] > 0 && knots.count < most; k++) {
        age += timing != END ? steps[k] : k ? steps[k - 1] : step;
        if (age - last < step / 8) continue;
        knots.index[knots.count] = k, knots.age[knots.count++] = last = age;
    }
    return knots;
}

/* Newton's divided differences of orders 1 to DEPTH; zero where the samples run out. */
static inline void differences(const Knots *knots, double value, const double *past, double *d) {
    double y[DEPTH + 1] = {value}, age[DEPTH + 1] = {0};
    for (size_t k = 0; k < knots->count; k++)
        y[k + 1] = past[knots->index[k]], age[k + 1] = knots->age[k];
    for (size_t order = 1; order <= DEPTH; order++) {
        for (size_t k = 0; k + order <= knots->count; k++)
            y[k] = (y[k] - y[k + 1]) / (age[k + order] - age[k]);
        d[order - 1] = order <= knots->count ? y[0] : 0;
    }
}

/* How long after an input's own time the step ends, in steps. */
static inline double to_end(int timing) { return timing == END ? 0 : timing == CONSTANT ? 0.5 : 1; }

/* What a lead adds to the acceleration at the step's start, and to the jerk. */
static inline void find_leads(const DeckMotion *m, int timing, double lag, const double *value,
                              size_t ports, double step) {
    const Knots knots = knots_of(m->history, timing, step, 2);
    const double lead = lag * step, since = 2 * (to_end(timing) - 1) * step + lead + knots.age[0];
    for (size_t k = 0; k < ports; k++) {
        double d[DEPTH];
        differences(&knots, value[k], m->history + DEPTH * (1 + k), d);
        m->lead[k] = lead * (d[0] + since * d[1]), m->lead_rate[k] = 2 * lead * d[1];
    }
}

static inline void aim_at_velocity(const DeckMotion *m, int input, int timing, double lag,
                                   const double *value, size_t ports, double step) {
    const Knots knots = knots_of(m->history, timing, step, input == FROM_DISPLACEMENT ? 3 : 2);
    const double a = (lag + to_end(timing)) * step, b = a + knots.age[0], c = a + knots.age[1];
    for (size_t k = 0; k < ports; k++) {
        double *past = m->history + DEPTH * (1 + k), d[DEPTH];
        differences(&knots, value[k], past, d);
        remember(past, value[k]);
        double aim = value[k] + a * (d[0] + b * d[1]);
        m->jerk[k] = 2 * d[1];
        if (input == FROM_DISPLACEMENT) {
            aim =
                knots.count ? d[0] + (a + b) * d[1] + (a * b + (a + b) * c) * d[2] : m->velocity[k];
            m->jerk[k] = 6 * d[2];
        }
        m->start[k] = (aim - m->velocity[k]) / step - m->jerk[k] * (step / 2);
    }
    remember(m->history, step);
}

/* Set each port's acceleration at the step's start, and its jerk. */
SIZED void motion_lines(const DeckMotion *m, int input, int timing, double lag, const double *value,
                        size_t ports, double step) {
    if (input != FROM_ACCELERATION) {
        aim_at_velocity(m, input, timing, lag, value, ports, step);
        return;
    }
    if (lag != 0) find_leads(m, timing, lag, value, ports, step);
    input_lines(m->history, timing, value, ports, step, m->start, m->jerk);
    for (size_t k = 0; lag != 0 && k < ports; k++)
        m->start[k] += m->lead[k], m->jerk[k] += m->lead_rate[k];
}

static inline Error motion_doubt(const DeckMotion *m, int input, const double *value, Reals peaks,
                                 double step, double longest_step) {
    if (step > longest_step) return "the step is too long for walkers; check the unit of time";
    for (size_t k = 0; k < peaks.size; k++)
        if (fabs(m->velocity[k] * peaks.at[k]) > 3 ||
            (input == FROM_ACCELERATION && fabs(value[k] * peaks.at[k]) > 10))
            return "the deck moves more than walkers could stand; unless it is unstable, check the "
                   "unit of length";
    return NULL;
}

#endif
