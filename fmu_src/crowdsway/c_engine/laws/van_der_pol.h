/* f = lambda (v^2 + x^2 - a^2) v + omega^2 x: see walkers/van_der_pol.py. */
#include "runge_kutta.h"

enum { VDP_OMEGA = OWN_PROPERTY, VDP_LAMBDA, VDP_A, van_der_pol_properties };
enum { VDP_M, VDP_X, VDP_V, VDP_F, VDP_L, VDP_A2, VDP_W2, VDP_LIMIT, van_der_pol_columns };

typedef struct {
    Pack lambda, a2, omega2;
} VanDerPol;

/* Grouped so that few operations wait for v, which each stage learns last. */
INLINE Pack van_der_pol_f(const void *law, Pack x, Pack v, Pack push) {
    const VanDerPol *p = law;
    return fused(p->lambda * v, fused(v, v, fused(x, x, -p->a2)), fused(p->omega2, x, push));
}

#define van_der_pol_conflict no_conflict

#define van_der_pol_repace NULL

static double van_der_pol_rate(const double *least, const double *most) {
    (void)least;
    return greater(most[VDP_OMEGA], most[VDP_LAMBDA] * most[VDP_A] * most[VDP_A]);
}

static void van_der_pol_start(const double *property, double chance, double *walker) {
    walker[VDP_M] = property[MASS];
    walker[VDP_L] = property[VDP_LAMBDA];
    walker[VDP_A2] = property[VDP_A] * property[VDP_A];
    walker[VDP_LIMIT] = 10 * walker[VDP_L] * property[VDP_A];
    walker[VDP_W2] = property[VDP_OMEGA] * property[VDP_OMEGA];
    walker[VDP_X] = (2 * chance - 1) * property[VDP_A];
    walker[VDP_F] = walker[VDP_W2] * walker[VDP_X];
}

INLINE Outcome van_der_pol_step(Walkers w, Deck deck, double h) {
    const VanDerPol law = {get(w, VDP_L), get(w, VDP_A2), get(w, VDP_W2)};
    const Sway before = {get(w, VDP_X), get(w, VDP_V)};
    const Sway s = rk4_step(van_der_pol_f, &law, before, get(w, VDP_F), deck, all(h));
    const Pack f = van_der_pol_f(&law, s.x, s.v, NO_PUSH);
    put(w, VDP_X, s.x), put(w, VDP_V, s.v), put(w, VDP_F, f);
    return (Outcome){get(w, VDP_M), f, magnitude(law.lambda * s.v) <= get(w, VDP_LIMIT)};
}

INLINE Sway van_der_pol_phasor(Walkers w) {
    const Mask there = get(w, VDP_M) > 0;
    const Pack omega = square_root(choose(there, get(w, VDP_W2), all(1)));
    return (Sway){choose(there, get(w, VDP_X), all(0)),
                  choose(there, -get(w, VDP_V) / omega, all(0))};
}
