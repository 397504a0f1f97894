/* scramble LIBRARY TOKEN VARIABLES CALLS
 * A seeded random sequence of FMI calls, sensible and not, with damaged and forged states among
 * them. Every refusal must be logged and no value may come back non-finite. Prints how many steps
 * and forged states were accepted, to show that the sequence got somewhere. */
#include <math.h>

#include "host.h"

static uint64_t draws;
static size_t below(size_t bound) { return (size_t)(mix(1, draws++) % bound); }

static double any_number(void) {
    const double awkward[] = {0,      -1,  1,    2,    3,     4,   0.5,
                              1e-310, 1e9, -1e9, 1e30, 1e308, NAN, INFINITY};
    return below(2) ? awkward[below(sizeof awkward / sizeof *awkward)] : (double)below(2000) / 1000;
}

/* Change a few numbers of a state, and mostly make its checksum fit again. */
static size_t forge(uint64_t *words, size_t count, const char *token) {
    for (size_t changes = below(4); changes; changes--) {
        const double number = any_number();
        memcpy(words + below(count), &number, sizeof number);
    }
    if (!below(6)) count = 1 + below(count);
    uint64_t sum = count - 1;
    for (const char *letter = token; *letter; letter++) sum = mix(sum, (uint8_t)*letter);
    for (size_t i = 0; i + 1 < count; i++) sum = mix(sum, words[i]);
    if (below(8)) words[count - 1] = sum;
    return count * sizeof *words - !below(20);
}

static int restore_forged(Fmu *fmu, void *handle, const char *token) {
    size_t size;
    void *forged = NULL;
    int status = STATE_SIZE(fmu, handle, &size);
    if (status) return status;
    uint64_t *words = malloc(size);
    CHECK(!STATE(fmu, Serialize, handle, (void *)words, size));
    size = forge(words, size / sizeof *words, token);
    status = DESERIALIZE(fmu, (void *)words, size, &forged);
    free(words);
    if (status) return status;
    CHECK(!STATE(fmu, Set, forged) && !STATE(fmu, Free, &forged));
    return 0;
}

int main(int count, char **words) {
    CHECK(count == 5);
    Fmu one, *fmu = &one;
    load(fmu, words[1], words[2]);
    void *handles[3] = {NULL};
    double time = 0, times[3] = {0};
    long steps = 0, forgeries = 0;
    for (long calls = atol(words[4]); calls > 0; calls--) {
        const uint32_t at = below(50) ? (uint32_t)below((size_t)atoi(words[3]) + 2) : UINT32_MAX;
        const size_t slot = below(3), call = below(100);
        const long messages = fmu->messages;
        double real = any_number();
        int32_t whole = below(10) ? (int32_t)below(70) - 2 : 2000000000;
        int status = 0;
        if (call < 30) {
            const double step = below(8) ? 0.001 * (double)(1 + below(300)) : real;
            if (!(status = STEP(fmu, time, step))) time += step, steps++;
        } else if (call < 45) {
            status = GET_REAL(fmu, &at, 1, &real);
            CHECK(status || isfinite(real));
        } else if (call < 55) status = SET_REAL(fmu, &at, 1, &real);
        else if (call < 58) status = GET_INTEGER(fmu, &at, 1, &whole);
        else if (call < 62) status = SET_INTEGER(fmu, &(uint32_t){(uint32_t)below(5)}, 1, &whole);
        else if (call < 69) status = ENTER(fmu);
        else if (call < 76) status = CALL(fmu, ExitInitializationMode);
        else if (call < 77) status = CALL(fmu, Terminate);
        else if (call < 79) status = CALL(fmu, Reset), time = 0;
        else if (call < 86) status = STATE(fmu, Get, handles + slot), times[slot] = time;
        else if (call < 88) status = STATE(fmu, Free, handles + slot);
        else if (call < 91)
            status = STATE(fmu, Set, handles[slot]), time = status ? time : times[slot];
        else if (!(status = restore_forged(fmu, handles[slot], words[2])))
            time = times[slot], forgeries++;
        CHECK(status == 0 || (status == 3 && fmu->messages == messages + 1));
    }
    unload(fmu);
    printf("%ld %ld\n", steps, forgeries);
    return 0;
}
