/* f = -W^2 z with z = x - u; every 1/(2 f_g) the other foot lands at u = x + v/W +- b:
 * see walkers/foot_placement.py. */
#ifndef FOOT_PLACEMENT_H
#define FOOT_PLACEMENT_H

#include "gait.h"

enum { FP_FREQUENCY = OWN_PROPERTY, FP_LEG, FP_MARGIN, FP_CONTROL, foot_placement_properties };
/* A large crowd's speed is that of memory, so two columns carry a flag in their sign: the stance
 * time that of the side, and 1/W that of the control, negative for absolute. */
enum { FP_M, FP_Z, FP_V, FP_COUNTDOWN, FP_W2, FP_STANCE, FP_PER_W, FP_B, foot_placement_columns };

static Error foot_placement_conflict(const double *least, const double *most) {
    (void)most;
    if (sqrt(GRAVITY / least[FP_LEG]) <= 20 * least[FP_FREQUENCY]) return NULL;
    return "gait_frequency is too low for any walker of this leg_length";
}

static double foot_placement_rate(const double *least, const double *most) {
    return greater(sqrt(GRAVITY / least[FP_LEG]), 2 * most[FP_FREQUENCY]);
}

/* Join the steady gait on rigid ground at a random moment of the stride. */
static void foot_placement_start(const double *property, double chance, double *walker) {
    const double w = sqrt(GRAVITY / property[FP_LEG]), stance = 0.5 / property[FP_FREQUENCY];
    const double side = chance < 0.5 ? 1 : -1;
    const double elapsed = (chance < 0.5 ? 2 * chance : 2 * chance - 1) * stance;
    const double rising = portable_exp(w * elapsed), falling = portable_exp(w * (stance - elapsed));
    walker[FP_M] = property[MASS];
    walker[FP_Z] = -side * property[FP_MARGIN] * (rising + falling) / 2;
    walker[FP_V] = -side * property[FP_MARGIN] * w * (rising - falling) / 2;
    walker[FP_COUNTDOWN] = stance - elapsed;
    walker[FP_STANCE] = side * stance;
    walker[FP_W2] = w * w;
    walker[FP_PER_W] = (property[FP_CONTROL] ? -1 : 1) / w;
    walker[FP_B] = property[FP_MARGIN];
}

/* The solution of z'' = W^2 z - acceleration - jerk t. The series of (cosh Wt - 1)/W^2 and
 * (sinh Wt - Wt)/W^3 leave an error of 1e-13 a substep, and 3e-7 at the longest allowed. */
INLINE Sway swing(Sway s, Pack w2, Pack acceleration, Pack jerk, Pack t) {
    const Pack tt = t * t, q = w2 * tt;
    const Pack s2 = tt * cubic(q, 1 / 2., 1 / 24., 1 / 720., 1 / 40320.);
    const Pack s3 = tt * t * fused(q, fused(q, 1 / 5040., 1 / 120.), 1 / 6.);
    const Pack push = fused(w2, s.x, -acceleration), rise = fused(w2, s.v, -jerk);
    return (Sway){fused(rise, s3, fused(push, s2, fused(s.v, t, s.x))),
                  fused(rise, s2, fused(push, fused(w2, s3, t), s.v))};
}

static void foot_placement_repace(const double *property, double *walker) {
    walker[FP_STANCE] = (walker[FP_STANCE] < 0 ? -0.5 : 0.5) / property[FP_FREQUENCY];
}

/* `lasts` gives the length of a stance from the usual one and the body's offset from the foot. */
INLINE Outcome place_feet(Walkers w, Deck deck, double h, Pack lasts(Walkers, Pack, Pack)) {
    const Pack w2 = get(w, FP_W2), countdown = get(w, FP_COUNTDOWN);
    const Mask lands = countdown < h;
    /* The processor cannot foresee which packs will need the columns for landing. */
    if (outgrows_cache(w) && any(get(ahead(w), FP_COUNTDOWN) < h))
        for (size_t k = FP_STANCE; k < foot_placement_columns; k++) prefetch(ahead(w), k);
    const Pack first = smaller(countdown, all(h));
    Sway s = swing((Sway){get(w, FP_Z), get(w, FP_V)}, w2, deck.acceleration, deck.jerk, first);
    Pack next = countdown - h;
    /* For whoever does not land, this second swing takes no time and changes nothing. */
    if (any(lands)) {
        const Pack stance = choose(lands, -get(w, FP_STANCE), get(w, FP_STANCE));
        const Pack margin = choose(stance < 0, -get(w, FP_B), get(w, FP_B));
        const Mask absolute = get(w, FP_PER_W) < 0;
        const Pack sensed =
            any(absolute) ? choose(absolute, s.v + velocity_after(deck, first), s.v) : s.v;
        s.x = choose(lands, fused(-sensed, magnitude(get(w, FP_PER_W)), -margin), s.x);
        next += choose(lands, lasts(w, magnitude(stance), s.x), all(0));
        s = swing(s, w2, acceleration_after(deck, first), deck.jerk, h - first);
        /* Padding has no stance, and would land on every step. */
        next = choose(stance == 0, all(DBL_MAX), next);
        put(w, FP_STANCE, stance);
    }
    put(w, FP_Z, s.x), put(w, FP_V, s.v), put(w, FP_COUNTDOWN, next);
    return steady(-get(w, FP_M) * w2, s.x);
}

INLINE Pack as_usual(Walkers w, Pack usual, Pack z) {
    (void)w, (void)z;
    return usual;
}

INLINE Outcome foot_placement_step(Walkers w, Deck deck, double h) {
    return place_feet(w, deck, h, as_usual);
}

INLINE Sway foot_placement_phasor(Walkers w) {
    const Pack stance = choose(get(w, FP_STANCE) == 0, all(DBL_MAX), get(w, FP_STANCE));
    const Pack side = choose(stance < 0, all(-1), all(1));
    const Pack angle = 0.25 - 0.5 * get(w, FP_COUNTDOWN) / magnitude(stance);
    return (Sway){side * cos_turns(angle), side * cos_turns(angle - 0.25)};
}

#endif
