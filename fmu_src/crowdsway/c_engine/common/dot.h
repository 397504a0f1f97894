/* A dot product whose order of additions is fixed, yet leaves room to vectorise. */
#ifndef DOT_H
#define DOT_H

#include "model.h"

SIZED double dot(const double *a, const double *b, size_t size) {
    double total = -0.0; /* which, unlike zero, the compiler may drop */
    size_t i = 0;
    if (size >= 8) {
        double lane[8] = {0};
        for (; i + 8 <= size; i += 8)
            for (size_t k = 0; k < 8; k++) lane[k] += a[i + k] * b[i + k];
        total = ((lane[0] + lane[4]) + (lane[2] + lane[6])) +
                ((lane[1] + lane[5]) + (lane[3] + lane[7]));
    }
    for (; i < size; i++) total += a[i] * b[i];
    return total;
}

#endif
