/* Angles are kept in turns, which wrap exactly. */
#ifndef TURNS_H
#define TURNS_H

#include "elementary.h"
#include "fused.h"

/* The part of an angle that lies between -1/2 and 1/2. */
INLINE Pack wrapped(Pack turns) { return turns - ((turns + ROUNDER) - ROUNDER); }

/* cos(2 pi turns) to 5e-14, as the sine series about the nearest zero. */
INLINE Pack cos_turns(Pack turns) {
    const Pack x = TURN * (0.25 - magnitude(wrapped(turns))), q = x * x, qq = q * q;
    const Pack last = fused(qq, 1 / 355687428096000., 1 / 6227020800.);
    const Pack even = cubic(qq, 1, 1 / 120., 1 / 362880., last);
    const Pack odd = cubic(qq, 1 / 6., 1 / 5040., 1 / 39916800., 1 / 1307674368000.);
    return x * fused(-q, odd, even);
}

#endif
