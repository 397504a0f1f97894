/* The probe: see walkers/probe.py. */
#include "probe.h"

#include <stdlib.h>

#include "deck_motion.h"
#define PACK 1
#include "turns.h"

/* `carried` is the elapsed time, then the deck's motion. Its working space follows. */
typedef struct {
    const ProbePlan *plan;
    double *values, *input, *force;
    DeckMotion motion;
    double carried[];
} Probe;

static size_t probe_state_size(const void *model) {
    return 1 + motion_size(((const Probe *)model)->plan->pattern.size);
}

static Error probe_create(const void *given, double *values, Isa isa, const Saved *saved,
                          void **model) {
    (void)isa;
    const ProbePlan *plan = given;
    const size_t ports = plan->pattern.size, carried = 1 + motion_size(ports);
    if (saved && saved->size != carried) return WRONG_SIZE;
    Probe *probe = calloc(1, sizeof *probe + (carried + MOTION_SPACE * ports) * sizeof(double));
    if (!probe) return OUT_OF_MEMORY;
    probe->plan = plan, probe->values = values;
    probe->input = values + plan->first_input, probe->force = probe->input + ports;
    probe->motion = motion_in(probe->carried + 1, probe->carried + carried, ports);
    if (saved) memcpy(probe->carried, saved->numbers, carried * sizeof(double));
    else start_history(probe->motion.history, probe->input, ports);
    *model = probe;
    return NULL;
}

static double stage_force(const ProbePlan *plan, double time, double velocity) {
    const double *ends = plan->stage_ends.at;
    for (size_t k = 1; k < plan->stage_ends.size; k++) {
        if (time < ends[k - 1] || time >= ends[k]) continue;
        const double since = time - ends[k - 1];
        const double swell = (1 - cos_turns(since / (ends[k] - ends[k - 1]))) / 2;
        const double push = plan->stage_forces.at[k] * swell * cos_turns(since / plan->period);
        return smaller(larger(push - plan->stage_dashpots.at[k] * velocity, -plan->most_force),
                       plan->most_force);
    }
    return 0;
}

static Error probe_step(void *model, double step) {
    Probe *probe = model;
    const ProbePlan *plan = probe->plan;
    const DeckMotion *m = &probe->motion;
    const size_t ports = plan->pattern.size;
    if (!(step <= MOST_SUBSTEPS)) return STEP_TOO_LONG;
    const double host_lag = probe->force[ports];
    motion_lines(m, plan->input, (int)probe->values[INPUT_TIMING], host_lag, probe->input, ports,
                 step);
    double velocity = 0;
    for (size_t k = 0; k < ports; k++) {
        m->velocity[k] += (m->start[k] + m->jerk[k] * (step / 2)) * step;
        velocity += plan->pattern.at[k] * m->velocity[k];
    }
    if (!is_finite(velocity)) return "the deck's motion is no longer finite";
    probe->carried[0] += step;
    const double force = step > plan->longest_step ? plan->most_force
                                                   : stage_force(plan, probe->carried[0], velocity);
    for (size_t k = 0; k < ports; k++) probe->force[k] = plan->pattern.at[k] * force;
    return NULL;
}

static Error probe_changed(void *model, size_t reference) {
    (void)model, (void)reference;
    return NULL;
}

static void probe_refresh(void *model, size_t reference) { (void)model, (void)reference; }

static void probe_save(const void *model, double *state) {
    memcpy(state, ((const Probe *)model)->carried, probe_state_size(model) * sizeof(double));
}

static Error probe_doubt(const void *model, double step) {
    const Probe *probe = model;
    const ProbePlan *plan = probe->plan;
    return motion_doubt(&probe->motion, plan->input, probe->input, plan->peaks, step,
                        plan->longest_step);
}

static void probe_free(void *model) { free(model); }

const ModelClass probe_class = {probe_create,  probe_free,       probe_step, probe_changed,
                                probe_refresh, probe_state_size, probe_save, probe_doubt};
