/* What a gait law is written with. A law NAME defines NAME_step and NAME_phasor for one pack of
 * walkers; kernel.h makes the loops around them. */
#ifndef GAIT_H
#define GAIT_H

#include "law.h"
#include "turns.h"

#define GRAVITY 9.81

/* One pack of walkers: the law's first column, and the distance to the next. */
typedef struct {
    double *first;
    size_t stride;
} Walkers;

INLINE Pack get(Walkers w, size_t index) { return load(w.first + index * w.stride); }
INLINE void put(Walkers w, size_t index, Pack value) { store(w.first + index * w.stride, value); }

/* Looking ahead in a large crowd. Near a column's end this reaches into the next column. */
INLINE bool outgrows_cache(Walkers w) { return w.stride > 200000; }
INLINE Walkers ahead(Walkers w) { return (Walkers){w.first + 256, w.stride}; }

INLINE void prefetch(Walkers w, size_t index) {
#if PACK > 1
    for (size_t lane = 0; lane < PACK; lane += 8)
        __builtin_prefetch(w.first + index * w.stride + lane);
#else
    (void)w, (void)index;
#endif
}

typedef struct {
    Pack x, v;
} Sway;

typedef struct {
    Pack acceleration, jerk, velocity;
} Deck;

INLINE Pack acceleration_after(Deck deck, Pack time) {
    return fused(deck.jerk, time, deck.acceleration);
}

INLINE Pack velocity_after(Deck deck, Pack time) {
    return fused(acceleration_after(deck, time * 0.5), time, deck.velocity);
}

/* What a substep gives: who still stands, and each walker's force on the deck at its end. That
 * comes as two factors, so that their product can be fused into the sum. */
typedef struct {
    Pack size, pull;
    Mask upright;
} Outcome;

INLINE Outcome steady(Pack size, Pack pull) { return (Outcome){size, pull, all(0) == all(0)}; }

static inline double greater(double a, double b) { return a > b ? a : b; }

static inline Error no_conflict(const double *least, const double *most) {
    (void)least, (void)most;
    return NULL;
}

#endif
