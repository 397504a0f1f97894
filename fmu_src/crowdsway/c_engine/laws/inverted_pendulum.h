/* f = lambda (v^2 - nu^2 u^2 + nu^2 a^2) v - omega^2 u with u = x - side p:
 * see walkers/inverted_pendulum.py. */
#include "runge_kutta.h"

enum { IP_OMEGA = OWN_PROPERTY, IP_LAMBDA, IP_A, IP_P, IP_NU, inverted_pendulum_properties };
enum {
    IP_M,
    IP_X,
    IP_V,
    IP_F,
    IP_FOOT,
    IP_L,
    IP_NU2,
    IP_A2,
    IP_W2,
    IP_SCALE,
    inverted_pendulum_columns
};
enum { MOST_SWITCHES = 4 };

/* `foot` is side * p. */
typedef struct {
    Pack foot, lambda, nu2, a2, omega2;
} Pendulum;

INLINE Pack pendulum_f(const void *law, Pack x, Pack v, Pack push) {
    const Pendulum *p = law;
    const Pack u = x - p->foot;
    const Pack excess = fused(v, v, -p->nu2 * fused(u, u, -p->a2));
    return fused(p->lambda * v, excess, fused(-p->omega2, u, push));
}

static Error inverted_pendulum_conflict(const double *least, const double *most) {
    return least[IP_P] > most[IP_A] ? NULL
                                    : "p must exceed a for every walker, or the gait dies out";
}

#define inverted_pendulum_repace NULL

static double inverted_pendulum_rate(const double *least, const double *most) {
    (void)least;
    const double nu = greater(most[IP_OMEGA], most[IP_NU]);
    return greater(nu, most[IP_LAMBDA] * nu * nu * most[IP_P] * most[IP_P] / 2);
}

static void inverted_pendulum_start(const double *property, double chance, double *walker) {
    const double p = property[IP_P], a = property[IP_A], omega = property[IP_OMEGA];
    const double nu = property[IP_NU] > 0 ? property[IP_NU] : omega;
    walker[IP_M] = property[MASS];
    walker[IP_L] = property[IP_LAMBDA];
    walker[IP_NU2] = nu * nu;
    walker[IP_A2] = a * a;
    walker[IP_W2] = omega * omega;
    walker[IP_SCALE] = sqrt((p - a) / (p + a)) / nu;
    walker[IP_X] = (2 * chance - 1) * (p - a);
    walker[IP_FOOT] = walker[IP_X] >= 0 ? p : -p;
    walker[IP_F] = -walker[IP_W2] * (walker[IP_X] - walker[IP_FOOT]);
}

INLINE Pack ratio(Pack top, Pack bottom) { return top / choose(bottom == 0, all(1), bottom); }
INLINE Pack clip(Pack x, Pack most) { return smaller(larger(x, all(0)), most); }

/* When the parabola through the ends of a span crosses x = 0. */
INLINE Pack crossing_guess(Pack foot, Sway from, Pack end, Pack span) {
    const Pack side = choose(foot > 0, all(1), all(-1));
    const Pack c = larger(side * from.x, all(0)), b = side * from.v * span, a = side * end - b - c;
    const Pack root = square_root(larger(b * b - 4 * a * c, all(0)));
    return span *
           clip(ratio(choose(b < 0, 2 * c, b + root), choose(b < 0, root - b, -2 * a)), all(1));
}

INLINE Outcome inverted_pendulum_step(Walkers w, Deck deck, double h) {
    Pendulum law = {get(w, IP_FOOT), get(w, IP_L), get(w, IP_NU2), get(w, IP_A2), get(w, IP_W2)};
    Sway from = {get(w, IP_X), get(w, IP_V)};
    Pack f = get(w, IP_F), span = all(h);
    Sway s = rk4_step(pendulum_f, &law, from, f, deck, span);

    /* Whoever crossed x = 0 goes back, changes feet there and walks on. */
    for (int switches = 0; switches < MOST_SWITCHES && any(law.foot * s.x < 0); switches++) {
        const Mask crossed = law.foot * s.x < 0;
        const Pack guess = crossing_guess(law.foot, from, s.x, span);
        const Sway close = rk4_step(pendulum_f, &law, from, f, deck, guess);
        const Pack time = clip(guess - ratio(close.x, close.v), span);
        const Pack braking = pendulum_f(&law, close.x, close.v, acceleration_after(deck, guess));
        from = (Sway){all(0), close.v - braking * (time - guess)};
        law.foot = choose(crossed, -law.foot, law.foot);
        f = pendulum_f(&law, from.x, from.v, NO_PUSH);
        deck.acceleration = acceleration_after(deck, time);
        span -= time;
        const Sway on = rk4_step(pendulum_f, &law, from, f, deck, span);
        s = (Sway){choose(crossed, on.x, s.x), choose(crossed, on.v, s.v)};
        put(w, IP_FOOT, law.foot);
    }
    f = pendulum_f(&law, s.x, s.v, NO_PUSH);
    put(w, IP_X, s.x), put(w, IP_V, s.v), put(w, IP_F, f);
    return (Outcome){get(w, IP_M), f, magnitude(s.x * law.foot) <= 2 * law.foot * law.foot};
}

INLINE Sway inverted_pendulum_phasor(Walkers w) {
    return (Sway){choose(get(w, IP_M) > 0, get(w, IP_X), all(0)), -get(w, IP_V) * get(w, IP_SCALE)};
}
