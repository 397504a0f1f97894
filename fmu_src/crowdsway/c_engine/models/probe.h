/* The probe, which stands in for the crowd to measure a host: see walkers/probe.py. */
#ifndef PROBE_H
#define PROBE_H

#include "model.h"
#include "plan_lists.h"

typedef struct {
    int32_t input, first_input;
    Reals pattern, peaks, stage_ends, stage_forces, stage_dashpots;
    double period, most_force, longest_step;
} ProbePlan;

extern const ModelClass probe_class;

#endif
