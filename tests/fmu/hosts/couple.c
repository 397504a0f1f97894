/* couple CROWD TOKEN FIRST_INPUT BRIDGE TOKEN FIRST_INPUT PORTS STEPS STEP CYCLES
 * Loads, runs and unloads the pair CYCLES times. Prints the last run's final amplitude and a hash
 * of every bit of its forces and order parameters. */
#include "host.h"

enum { ORDER_PARAMETER = 5, MOST_PORTS = 16 };

int main(int count, char **words) {
    CHECK(count == 11);
    const size_t ports = (size_t)atoi(words[7]);
    const long steps = atol(words[8]);
    const double step = atof(words[9]);
    uint32_t at_crowd[2 * MOST_PORTS], at_bridge[4 * MOST_PORTS];
    for (uint32_t k = 0; k < 2 * ports; k++) at_crowd[k] = (uint32_t)atoi(words[3]) + k;
    for (uint32_t k = 0; k < 4 * ports; k++) at_bridge[k] = (uint32_t)atoi(words[6]) + k;
    double amplitude = 0;
    uint64_t hash = 0;
    for (long cycle = atol(words[10]); cycle > 0; cycle--) {
        Fmu crowd, bridge;
        load(&crowd, words[1], words[2]), load(&bridge, words[4], words[5]);
        CHECK(!ENTER(&crowd) && !CALL(&crowd, ExitInitializationMode));
        CHECK(!ENTER(&bridge) && !CALL(&bridge, ExitInitializationMode));
        amplitude = 0, hash = 0;
        for (long index = 0; index < steps; index++) {
            double force[MOST_PORTS + 1] = {0}, motion[3 * MOST_PORTS];
            CHECK(!GET_REAL(&crowd, at_crowd + ports, ports, force));
            CHECK(!SET_REAL(&bridge, at_bridge, ports, force));
            CHECK(!GET_REAL(&bridge, at_bridge + ports, 3 * ports, motion));
            CHECK(!SET_REAL(&crowd, at_crowd, ports, motion));
            if (index % 50 == 0)
                CHECK(!GET_REAL(&crowd, &(uint32_t){ORDER_PARAMETER}, 1, force + ports));
            CHECK(!STEP(&crowd, (double)index * step, step) &&
                  !STEP(&bridge, (double)index * step, step));
            for (size_t k = 0; k <= ports; k++) {
                uint64_t bits;
                memcpy(&bits, force + k, sizeof bits);
                hash = mix(hash, bits);
            }
            if (10 * index > 9 * steps && motion[2 * ports] > amplitude)
                amplitude = motion[2 * ports];
        }
        CHECK(!CALL(&crowd, Terminate) && !CALL(&bridge, Terminate));
        unload(&crowd), unload(&bridge);
    }
    printf("%.9f %08lx%08lx\n", amplitude, (unsigned long)(hash >> 32),
           (unsigned long)(hash & 0xffffffff));
    return 0;
}
