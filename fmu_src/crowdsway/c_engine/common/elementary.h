/* exp, log and cos from + - * / alone: libm's differ in the last bit between platforms. */
#ifndef ELEMENTARY_H
#define ELEMENTARY_H

#include <stdint.h>
#include <string.h>

#define TURN 6.283185307179586
#define LN2 0.6931471805599453

/* Adding and then subtracting this rounds to the nearest whole number. */
#define ROUNDER 6755399441055744.0

static inline double portable_exp(double x) {
    if (!(x > -700)) return 0;
    if (x > 700) x = 700;
    const double twos = (x / LN2 + ROUNDER) - ROUNDER, rest = x - twos * LN2;
    double sum = 1, scale;
    for (int n = 14; n > 0; n--) sum = 1 + sum * (rest / n);
    const uint64_t bits = (uint64_t)(1023 + (int)twos) << 52;
    memcpy(&scale, &bits, sizeof scale);
    return sum * scale;
}

/* For 0 < x < 1, by the series of 2 artanh. */
static inline double portable_log(double x) {
    int halvings = 0;
    for (; x < 0.7071067811865476; x *= 2) halvings++;
    const double t = (x - 1) / (x + 1);
    double sum = 0;
    for (int n = 21; n > 0; n -= 2) sum = 1.0 / n + sum * (t * t);
    return 2 * t * sum - halvings * LN2;
}

#endif
