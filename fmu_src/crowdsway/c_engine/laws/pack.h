/* A Pack is PACK doubles, one a walker. With PACK 1 it is a double and all is plain C11, so any
 * compiler builds these sources. Lanes never mix and the compiler fuses nothing of its own
 * accord, so every width gives the same bits. */
#ifndef PACK_H
#define PACK_H

#include <math.h>
#include <stdint.h>
#include <string.h>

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
    return set & ~0u >> (32 - PACK);
}
INLINE unsigned lowest_bit(unsigned bits) { return (unsigned)__builtin_ctz(bits); }
INLINE Pack square_root(Pack x) { return __builtin_elementwise_sqrt(x); }
INLINE Pack magnitude(Pack x) { return __builtin_elementwise_abs(x); }
#define LANE(pack, lane) (pack)[lane]
#define PRAGMA(text) _Pragma(#text)
#define UNROLL(times) PRAGMA(unroll times)
#else
#define INLINE static inline
typedef double Pack;
typedef int Mask;
INLINE unsigned lanes_set(Mask mask) { return mask != 0; }
INLINE unsigned lowest_bit(unsigned bits) { return bits - 1; }
INLINE Pack square_root(Pack x) { return sqrt(x); }
INLINE Pack magnitude(Pack x) { return fabs(x); }
#define LANE(pack, lane) (pack)
#define UNROLL(times)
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

/* Store the lanes as whole numbers. */
INLINE void store_whole(uint32_t *to, Pack pack) {
#if PACK > 1
    typedef int32_t Whole __attribute__((ext_vector_type(PACK)));
    const Whole whole = __builtin_convertvector(pack, Whole);
#else
    const int32_t whole = (int32_t)pack;
#endif
    memcpy(to, &whole, sizeof whole);
}

/* For each lane, the two numbers at `from + index[lane]`. Loading pairs and shuffling is
 * several times faster than the processors' gather instructions. */
INLINE void gather_pairs(const double *from, const uint32_t *index, Pack to[2]) {
#if PACK > 1
    double pairs __attribute__((ext_vector_type(2 * PACK)));
    UNROLL(PACK)
    for (size_t lane = 0; lane < PACK; lane++)
        memcpy((double *)&pairs + 2 * lane, from + index[lane], 2 * sizeof(double));
    to[0] = pairs.even, to[1] = pairs.odd;
#else
    memcpy(to, from + *index, 2 * sizeof(double));
#endif
}

/* Store two packs lane by lane in turn. */
INLINE void store_pairs(void *to, Pack first, Pack second) {
#if PACK > 1
    double pairs __attribute__((ext_vector_type(2 * PACK))) = 0;
    pairs.even = first, pairs.odd = second;
#else
    const double pairs[2] = {first, second};
#endif
    memcpy(to, &pairs, sizeof pairs);
}

#endif
