/* A Pack is PACK doubles, one a walker. With PACK 1 it is a double and all is plain C11, so any
 * compiler builds these sources. Lanes never mix and nothing is fused, so every width gives the
 * same bits. */
#ifndef PACK_H
#define PACK_H

#include <math.h>
#include <string.h>

#include "elementary.h"

#if PACK > 1
/* Packs pass only between inlined functions, so no calling convention applies to them. */
#pragma clang diagnostic ignored "-Wpsabi"
#define INLINE static inline __attribute__((always_inline, unused))
typedef double Pack __attribute__((ext_vector_type(PACK)));
typedef __typeof__((Pack)0 < (Pack)0) Mask;
typedef _Bool Bits __attribute__((ext_vector_type(PACK)));
/* Bit k is set where lane k of the mask is. */
INLINE unsigned lanes_set(Mask mask) {
    const Bits bits = __builtin_convertvector(mask, Bits);
    unsigned set = 0;
    memcpy(&set, &bits, sizeof bits);
    return set & ((1u << PACK) - 1);
}
INLINE unsigned lowest_bit(unsigned bits) { return (unsigned)__builtin_ctz(bits); }
INLINE Pack square_root(Pack x) { return __builtin_elementwise_sqrt(x); }
INLINE Pack magnitude(Pack x) { return __builtin_elementwise_abs(x); }
#define LANE(pack, lane) (pack)[lane]
#else
#define INLINE static inline
typedef double Pack;
typedef int Mask;
INLINE unsigned lanes_set(Mask mask) { return mask != 0; }
INLINE unsigned lowest_bit(unsigned bits) { return bits - 1; }
INLINE Pack square_root(Pack x) { return sqrt(x); }
INLINE Pack magnitude(Pack x) { return fabs(x); }
#define LANE(pack, lane) (pack)
#endif

INLINE int any(Mask mask) { return lanes_set(mask) != 0; }
INLINE Pack all(double x) { return x; }
INLINE Pack choose(Mask mask, Pack yes, Pack no) { return mask ? yes : no; }
INLINE Pack smaller(Pack a, Pack b) { return choose(a < b, a, b); }
INLINE Pack larger(Pack a, Pack b) { return choose(a > b, a, b); }

INLINE Pack load(const double *from) {
    Pack pack;
    memcpy(&pack, from, sizeof pack);
    return pack;
}

INLINE void store(double *to, Pack pack) { memcpy(to, &pack, sizeof pack); }

/* The part of an angle, in turns, that lies between -1/2 and 1/2. */
INLINE Pack wrapped(Pack turns) { return turns - ((turns + ROUNDER) - ROUNDER); }

/* cos(2 pi turns) to 5e-14, as the sine series about the nearest zero. */
INLINE Pack cos_turns(Pack turns) {
    const Pack x = TURN * (0.25 - magnitude(wrapped(turns))), q = x * x, qq = q * q;
    const Pack even = 1 + qq * (1 / 120. + qq * (1 / 362880. + qq * (1 / 6227020800. +
                                                            qq * (1 / 355687428096000.))));
    const Pack odd = 1 / 6. + qq * (1 / 5040. + qq * (1 / 39916800. + qq * (1 / 1307674368000.)));
    return x * (even - q * odd);
}

#endif
