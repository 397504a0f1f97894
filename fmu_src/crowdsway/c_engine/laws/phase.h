/* theta' = 2 pi f_g - c y'' cos(theta + xi), force G cos theta: see walkers/phase.py. */
#include "gait.h"

enum { PH_FREQUENCY = OWN_PROPERTY, PH_FORCE, PH_SENSITIVITY, PH_LAG, phase_properties };
enum { PH_G, PH_THETA, PH_PACE, PH_C, PH_XI, phase_columns };

#define phase_conflict no_conflict

static double phase_rate(const double *least, const double *most) {
    (void)least;
    return greater(TURN * most[PH_FREQUENCY], most[PH_SENSITIVITY]);
}

static void phase_start(const double *property, double chance, double *walker) {
    walker[PH_G] = property[PH_FORCE];
    walker[PH_THETA] = chance;
    walker[PH_PACE] = property[PH_FREQUENCY];
    walker[PH_C] = property[PH_SENSITIVITY] / TURN;
    walker[PH_XI] = property[PH_LAG] / TURN;
}

static void phase_repace(const double *property, double *walker) {
    walker[PH_PACE] = property[PH_FREQUENCY];
}

INLINE Outcome phase_step(Walkers w, Deck deck, double h) {
    const Pack pace = get(w, PH_PACE), c = get(w, PH_C), before = get(w, PH_THETA);
    const Pack lagged = before + get(w, PH_XI), middle = c * acceleration_after(deck, all(h / 2));
    const Pack end = c * acceleration_after(deck, all(h));
    const Pack k1 = fused(-c * deck.acceleration, cos_turns(lagged), pace);
    const Pack k2 = fused(-middle, cos_turns(fused(h / 2, k1, lagged)), pace);
    const Pack k3 = fused(-middle, cos_turns(fused(h / 2, k2, lagged)), pace);
    const Pack k4 = fused(-end, cos_turns(fused(h, k3, lagged)), pace);
    const Pack theta = wrapped(fused(h / 6, fused(2, k2 + k3, k1) + k4, before));
    put(w, PH_THETA, theta);
    return steady(get(w, PH_G), cos_turns(theta));
}

INLINE Sway phase_phasor(Walkers w) {
    return (Sway){cos_turns(get(w, PH_THETA)), cos_turns(get(w, PH_THETA) - 0.25)};
}
