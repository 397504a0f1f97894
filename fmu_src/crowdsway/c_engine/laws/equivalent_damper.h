/* A dashpot with force -c y': see walkers/equivalent_damper.py. */
#include "gait.h"

enum { ED_DAMPING = OWN_PROPERTY, equivalent_damper_properties };
enum { ED_C, equivalent_damper_columns };

#define equivalent_damper_conflict no_conflict

#define equivalent_damper_repace NULL

static double equivalent_damper_rate(const double *least, const double *most) {
    (void)least, (void)most;
    return 0;
}

static void equivalent_damper_start(const double *property, double chance, double *walker) {
    (void)chance;
    walker[ED_C] = property[ED_DAMPING];
}

INLINE Outcome equivalent_damper_step(Walkers w, Deck deck, double h) {
    return steady(-get(w, ED_C), velocity_after(deck, all(h)));
}

INLINE Sway equivalent_damper_phasor(Walkers w) {
    (void)w;
    return (Sway){all(0), all(0)};
}
