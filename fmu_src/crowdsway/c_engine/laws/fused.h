/* a b + c with one rounding. IEEE 754 fixes that result, so it is the same however it is found:
 * by the processor, by the C library, or by the exact arithmetic below. */
#ifndef FUSED_H
#define FUSED_H

#include "pack.h"

#if PACK == 1
INLINE Pack fused(Pack a, Pack b, Pack c) { return fma(a, b, c); }
#elif defined(PROCESSOR_FUSES) || !defined(__x86_64__)
INLINE Pack fused(Pack a, Pack b, Pack c) { return __builtin_elementwise_fma(a, b, c); }
#else
/* A number as the nearest double and the exact rest. */
typedef struct {
    Pack near, rest;
} Exact;

/* Knuth's two-sum. */
INLINE Exact exact_sum(Pack a, Pack b) {
    const Pack sum = a + b, from_b = sum - a;
    return (Exact){sum, (a - (sum - from_b)) + (b - from_b)};
}

/* Veltkamp's split into two halves whose products are exact. */
INLINE Exact halves(Pack x) {
    const Pack spread = x * (0x1p27 + 1), high = spread - (spread - x);
    return (Exact){high, x - high};
}

/* Dekker's two-product. */
INLINE Exact exact_product(Pack a, Pack b) {
    const Exact p = halves(a), q = halves(b);
    const Pack product = a * b, top = p.near * q.near - product;
    return (Exact){product, ((top + p.near * q.rest) + p.rest * q.near) + p.rest * q.rest};
}

/* Of the two doubles around an inexact number, the one whose last bit is set. */
INLINE Pack rounded_to_odd(Exact x) {
    const Mask inexact = x.rest != 0, too_large = inexact & ((x.rest < 0) ^ (x.near < 0));
    return (Pack)(((Mask)x.near + too_large) | (inexact & 1));
}

/* Boldo and Melquiond (2008, IEEE Trans. Computers 57:462): rounding the two rests to odd keeps
 * the last sum from rounding twice. The C library is many times slower, so it only gets the
 * numbers for which this would overflow or underflow. */
static __attribute__((noinline)) Pack fused(Pack a, Pack b, Pack c) {
    const Exact product = exact_product(a, b), sum = exact_sum(c, product.near);
    const Pack rest = rounded_to_odd(exact_sum(sum.rest, product.rest));
    Pack result = choose(rest == 0, sum.near, sum.near + rest);
    const Mask in_range = (magnitude(a) + magnitude(b) + magnitude(c) < 0x1p500) &
                          ((magnitude(product.near) > 0x1p-900) | (a == 0) | (b == 0));
    for (unsigned left = lanes_set(~in_range); left; left &= left - 1) {
        const unsigned lane = lowest_bit(left);
        result[lane] = fma(a[lane], b[lane], c[lane]);
    }
    return result;
}
#endif

/* c0 + c1 x + c2 x^2 + c3 x^3 */
INLINE Pack cubic(Pack x, double c0, double c1, double c2, Pack c3) {
    return fused(x, fused(x, fused(x, c3, c2), c1), c0);
}

#endif
