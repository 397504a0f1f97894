/* One classical Runge-Kutta step for a walker obeying x'' + f(x, x') = -y''. */
#ifndef RUNGE_KUTTA_H
#define RUNGE_KUTTA_H

#include "gait.h"

/* f + push. The push goes in so that a law can add it where that delays nothing. */
typedef Pack Pushed(const void *law, Pack x, Pack v, Pack push);

/* Adding negative zero changes no number, so the compiler drops it. */
#define NO_PUSH all(-0.0)

/* `f0` is f at the start, which the caller has from the previous force. Each k is -x''. */
INLINE Sway rk4_step(Pushed *f, const void *law, Sway s, Pack f0, Deck deck, Pack h) {
    const Pack half = h * 0.5, sixth = h * (1.0 / 6), middle = acceleration_after(deck, half);
    const Pack k1 = f0 + deck.acceleration;
    const Pack v2 = fused(-half, k1, s.v);
    const Pack k2 = f(law, fused(half, s.v, s.x), v2, middle);
    const Pack v3 = fused(-half, k2, s.v);
    const Pack k3 = f(law, fused(half, v2, s.x), v3, middle);
    const Pack k4 = f(law, fused(h, v3, s.x), fused(-h, k3, s.v), acceleration_after(deck, h));
    const Pack inner = k2 + k3, three = k1 + inner;
    return (Sway){fused(h, fused(-sixth, three, s.v), s.x), fused(-sixth, three + inner + k4, s.v)};
}

#endif
