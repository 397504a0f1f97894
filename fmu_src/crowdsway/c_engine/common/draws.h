/* Counter-based random numbers: see walkers/draws.py. */
#ifndef DRAWS_H
#define DRAWS_H

#include <math.h>
#include <stdint.h>

#include "elementary.h"

#define TRUNCATION 3.0

enum { GAIT_STREAM, PLACE_STREAM, FIRST_PROPERTY_STREAM };

static inline uint64_t mix(uint64_t key, uint64_t counter) {
    uint64_t z = key + (counter + 1) * 0x9E3779B97F4A7C15u;
    z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9u;
    z = (z ^ (z >> 27)) * 0x94D049BB133111EBu;
    return z ^ (z >> 31);
}

static inline uint64_t walker_key(uint64_t seed, uint64_t index, uint64_t generation) {
    return mix(mix(mix(0, seed), index), generation);
}

static inline double uniform(uint64_t key, uint64_t stream, uint64_t attempt) {
    return (double)(mix(mix(key, stream), attempt) >> 11) * 0x1p-53;
}

static inline double normal(uint64_t key, uint64_t stream) {
    for (uint64_t attempt = 0;; attempt += 2) {
        const double u = 2 * uniform(key, stream, attempt) - 1;
        const double v = 2 * uniform(key, stream, attempt + 1) - 1;
        const double s = u * u + v * v;
        if (s == 0 || s >= 1) continue;
        const double value = u * sqrt(-2 * portable_log(s) / s);
        if (fabs(value) <= TRUNCATION) return value;
    }
}

#endif
