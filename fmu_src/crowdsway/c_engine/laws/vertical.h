/* A mass on a spring and damper, with a harmonic force at the feet: see walkers/vertical.py. */
#include "runge_kutta.h"

enum { VE_FREQUENCY = OWN_PROPERTY, VE_BODY, VE_DAMPING, VE_FACTOR, vertical_properties };
enum { VE_M, VE_Z, VE_V, VE_TURNS, VE_RATE, VE_K, VE_C, VE_WEIGHT, vertical_columns };

#define vertical_conflict no_conflict

static double vertical_rate(const double *least, const double *most) {
    (void)least;
    return TURN * most[VE_BODY] * greater(1, 2 * most[VE_DAMPING]);
}

static void vertical_repace(const double *property, double *walker) {
    walker[VE_RATE] = 2 * property[VE_FREQUENCY];
}

static void vertical_start(const double *property, double chance, double *walker) {
    const double omega = TURN * property[VE_BODY];
    walker[VE_M] = property[MASS];
    walker[VE_TURNS] = chance;
    walker[VE_K] = omega * omega;
    walker[VE_C] = 2 * property[VE_DAMPING] * omega;
    walker[VE_WEIGHT] = GRAVITY * property[VE_FACTOR];
    vertical_repace(property, walker);
}

INLINE Pack body_pull(const void *law, Pack z, Pack v, Pack push) {
    const Pack *spring = law;
    return fused(spring[1], v, fused(spring[0], z, push));
}

INLINE Outcome vertical_step(Walkers w, Deck deck, double h) {
    const Pack spring[2] = {get(w, VE_K), get(w, VE_C)}, f = get(w, VE_RATE);
    Sway s = {get(w, VE_Z), get(w, VE_V)};
    s = rk4_step(body_pull, spring, s, body_pull(spring, s.x, s.v, NO_PUSH), deck, all(h));
    const Pack turns = wrapped(get(w, VE_TURNS) + f * h);
    put(w, VE_Z, s.x), put(w, VE_V, s.v), put(w, VE_TURNS, turns);
    const Pack c1 = cos_turns(turns), c2 = 2 * c1 * c1 - 1, c3 = 2 * c1 * c2 - c1,
               c4 = 2 * c2 * c2 - 1;
    const Pack first = smaller(larger(0.41 * (f - 0.95), all(0)), all(0.56));
    const Pack waves = first * c1 + (0.069 + 0.0056 * 2 * f) * c2 + (0.033 + 0.0064 * 3 * f) * c3 +
                       (0.013 + 0.0065 * 4 * f) * c4;
    return steady(get(w, VE_M), body_pull(spring, s.x, s.v, -get(w, VE_WEIGHT) * waves));
}

INLINE Sway vertical_phasor(Walkers w) {
    return (Sway){cos_turns(get(w, VE_TURNS)), cos_turns(get(w, VE_TURNS) - 0.25)};
}
