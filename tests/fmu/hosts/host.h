/* Loading an FMU's library with no Python about, for FMI 2 or 3 (compile with -DFMI=2 or 3). */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#ifdef _WIN32
#include <windows.h>
#define dlopen(path, flags) ((void *)LoadLibraryA(path))
#define dlsym(library, name) GetProcAddress((HMODULE)library, name)
#define dlclose(library) FreeLibrary((HMODULE)library)
#else
#include <dlfcn.h>
#endif

#define CHECK(condition)                                                                           \
    if (!(condition)) fprintf(stderr, "line %d: %s\n", __LINE__, #condition), exit(1)

typedef struct {
    void *library, *instance;
    long messages;
} Fmu;

typedef void (*Function)(void);

static inline Function find(const Fmu *fmu, const char *name) {
    union {
        __typeof__(dlsym(fmu->library, name)) found;
        Function function;
    } symbol = {dlsym(fmu->library, name)};
    CHECK(symbol.found);
    return symbol.function;
}

#define LOOK_UP(fmu, name) ((name##TYPE *)find(fmu, #name))

#if FMI == 2
#include "fmi2FunctionTypes.h"
#define CALL(fmu, name, ...) (int)LOOK_UP(fmu, fmi2##name)((fmu)->instance, ##__VA_ARGS__)
#define GET(fmu, type, at, n, to) CALL(fmu, Get##type, at, n, to)
#define SET(fmu, type, at, n, to) CALL(fmu, Set##type, at, n, to)
#define GET_REAL(...) GET_(Real, __VA_ARGS__)
#define SET_REAL(...) SET_(Real, __VA_ARGS__)
#define GET_INTEGER(...) GET_(Integer, __VA_ARGS__)
#define SET_INTEGER(...) SET_(Integer, __VA_ARGS__)
#define ENTER(fmu) CALL(fmu, EnterInitializationMode)
#define STEP(fmu, time, step) CALL(fmu, DoStep, time, step, 1)
#define STATE(fmu, verb, ...) CALL(fmu, verb##FMUstate, __VA_ARGS__)
#define STATE_SIZE(fmu, ...) CALL(fmu, SerializedFMUstateSize, __VA_ARGS__)
#define DESERIALIZE(fmu, ...) CALL(fmu, DeSerializeFMUstate, __VA_ARGS__)
#define FREE(fmu) LOOK_UP(fmu, fmi2FreeInstance)((fmu)->instance)

static void count(void *fmu, const char *name, fmi2Status status, const char *kind,
                  const char *text, ...) {
    ((Fmu *)fmu)->messages +=
        name && status == fmi2Error && kind && strlen(text) && !strchr(text, '%');
}

static inline void *instantiate(Fmu *fmu, const char *path, const char *token) {
    const fmi2CallbackFunctions callbacks = {count, NULL, NULL, NULL, fmu};
    const char *binaries = strstr(path, "/binaries/");
    char place[1024];
    snprintf(place, sizeof place, "file://%.*s/resources", binaries ? (int)(binaries - path) : 0,
             path);
    return LOOK_UP(fmu, fmi2Instantiate)("test", fmi2CoSimulation, token, place, &callbacks, 0, 0);
}
#else
#include "fmi3FunctionTypes.h"
#define CALL(fmu, name, ...) (int)LOOK_UP(fmu, fmi3##name)((fmu)->instance, ##__VA_ARGS__)
#define GET(fmu, type, at, n, to) CALL(fmu, Get##type, at, n, to, n)
#define SET(fmu, type, at, n, to) CALL(fmu, Set##type, at, n, to, n)
#define GET_REAL(...) GET_(Float64, __VA_ARGS__)
#define SET_REAL(...) SET_(Float64, __VA_ARGS__)
#define GET_INTEGER(...) GET_(Int32, __VA_ARGS__)
#define SET_INTEGER(...) SET_(Int32, __VA_ARGS__)
#define ENTER(fmu) CALL(fmu, EnterInitializationMode, false, 0, 0, false, 0)
#define STEP(fmu, time, step)                                                                      \
    CALL(fmu, DoStep, time, step, true, &(bool){0}, &(bool){0}, &(bool){0}, &(double){0})
#define STATE(fmu, verb, ...) CALL(fmu, verb##FMUState, __VA_ARGS__)
#define STATE_SIZE(fmu, ...) CALL(fmu, SerializedFMUStateSize, __VA_ARGS__)
#define DESERIALIZE(fmu, ...) CALL(fmu, DeserializeFMUState, __VA_ARGS__)
#define FREE(fmu) LOOK_UP(fmu, fmi3FreeInstance)((fmu)->instance)

static void count(void *fmu, fmi3Status status, const char *kind, const char *text) {
    ((Fmu *)fmu)->messages += status == fmi3Error && kind && strlen(text);
}

static inline void *instantiate(Fmu *fmu, const char *path, const char *token) {
    (void)path;
    return LOOK_UP(fmu, fmi3InstantiateCoSimulation)("test", token, NULL, false, true, false, false,
                                                     NULL, 0, fmu, count, NULL);
}
#endif

#define GET_(type, fmu, ...) GET(fmu, type, __VA_ARGS__)
#define SET_(type, fmu, ...) SET(fmu, type, __VA_ARGS__)

static inline void load(Fmu *fmu, const char *path, const char *token) {
    *fmu = (Fmu){dlopen(path, RTLD_NOW | RTLD_LOCAL), NULL, 0};
    CHECK(fmu->library);
    fmu->instance = instantiate(fmu, path, token);
    CHECK(fmu->instance);
}

static inline void unload(Fmu *fmu) {
    FREE(fmu);
    dlclose(fmu->library);
}

static inline uint64_t mix(uint64_t key, uint64_t counter) {
    uint64_t z = key + (counter + 1) * 0x9E3779B97F4A7C15u;
    z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9u;
    z = (z ^ (z >> 27)) * 0x94D049BB133111EBu;
    return z ^ (z >> 31);
}
