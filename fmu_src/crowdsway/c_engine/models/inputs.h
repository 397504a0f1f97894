/* What an input does between two communication points: see numpy_engine/inputs.py. */
#ifndef INPUTS_H
#define INPUTS_H

#include <math.h>

#include "model.h"

enum { START, END, CONSTANT, PREDICTED };
enum { DEPTH = 3 };

/* A history holds the last DEPTH steps, then the last DEPTH values of each input. */
static inline size_t history_size(size_t inputs) { return DEPTH * (1 + inputs); }

static inline void start_history(double *history, const double *value, size_t inputs) {
    for (size_t i = 0; i < DEPTH * inputs; i++) history[DEPTH + i] = value[i / DEPTH];
}

static inline void remember(double *past, double value) {
    past[2] = past[1];
    past[1] = past[0];
    past[0] = value;
}

/* Each input at the step's start and its slope; `value` then joins the history. */
SIZED void input_lines(double *restrict history, int timing, const double *value, size_t inputs,
                       double step, double *restrict start, double *restrict slope) {
    const double *steps = history;
    int cubic = timing == PREDICTED, back = 0;
    for (int k = 0; cubic && k < DEPTH; k++) cubic = fabs(steps[k] - step) <= 1e-6 * step;

    /* A jump across one tiny step must not be extrapolated across a long one. */
    double span = steps[0];
    while (span < step / 8 && back + 1 < DEPTH && steps[back + 1] > 0) span += steps[++back];
    const double per_span = 1 / (span > step / 8 ? span : step / 8), per_step = 1 / step;

    for (size_t i = 0; i < inputs; i++) {
        double *past = history + DEPTH * (1 + i);
        const double u = value[i], first = u - past[0];
        start[i] = u;
        if (timing == END) {
            start[i] = past[0];
            slope[i] = first * per_step;
        } else if (timing == CONSTANT || steps[0] == 0) {
            slope[i] = 0;
        } else if (cubic) {
            const double second = first - (past[0] - past[1]);
            const double third = second - (past[0] - 2 * past[1] + past[2]);
            start[i] = u - 1.0 / 12 * second - 7.0 / 60 * third;
            slope[i] = (first + second + 59.0 / 60 * third) * per_step;
        } else {
            slope[i] = (u - past[back]) * per_span;
        }
        remember(past, u);
    }
    remember(history, step);
}

#endif
