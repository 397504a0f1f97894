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
    const Pack v2 = s.v - half * k1;
    const Pack k2 = f(law, s.x + half * s.v, v2, middle);
    const Pack v3 = s.v - half * k2;
    const Pack k3 = f(law, s.x + half * v2, v3, middle);
    const Pack k4 = f(law, s.x + h * v3, s.v - h * k3, acceleration_after(deck, h));
    const Pack inner = k2 + k3, three = k1 + inner;
    return (Sway){s.x + h * (s.v - sixth * three), s.v - sixth * (three + inner + k4)};
}

#endif
