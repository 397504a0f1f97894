/* Foot placement whose stance lasts T (1 + max(-1/2, (d^2 - z^2) / (4 s^2))):
 * see walkers/step_timing.py. */
#include "foot_placement.h"

enum { ST_SCALE = foot_placement_properties, step_timing_properties };
enum { ST_D2 = foot_placement_columns, ST_PER_4S2, step_timing_columns };

#define step_timing_conflict foot_placement_conflict
#define step_timing_phasor foot_placement_phasor

static double step_timing_rate(const double *least, const double *most) {
    return greater(foot_placement_rate(least, most), 4 * most[FP_FREQUENCY]);
}

static void step_timing_repace(const double *property, double *walker) {
    foot_placement_repace(property, walker);
    const double w = sqrt(GRAVITY / property[FP_LEG]), stance = 0.5 / property[FP_FREQUENCY];
    const double d = property[FP_MARGIN] * (1 + portable_exp(w * stance)) / 2;
    walker[ST_D2] = d * d;
}

static void step_timing_start(const double *property, double chance, double *walker) {
    foot_placement_start(property, chance, walker);
    step_timing_repace(property, walker);
    walker[ST_PER_4S2] = 1 / (4 * property[ST_SCALE] * property[ST_SCALE]);
}

INLINE Pack as_timed(Walkers w, Pack usual, Pack z) {
    return usual * (1 + larger(all(-0.5), (get(w, ST_D2) - z * z) * get(w, ST_PER_4S2)));
}

INLINE Outcome step_timing_step(Walkers w, Deck deck, double h) {
    return place_feet(w, deck, h, as_timed);
}
