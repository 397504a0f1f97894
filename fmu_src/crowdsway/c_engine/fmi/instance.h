/* One FMU instance: the state machine, variables and saved states behind both FMI adapters.
 * A call that is refused logs why, returns false and changes nothing. */
#ifndef INSTANCE_H
#define INSTANCE_H

#include "model.h"

typedef enum { UNUSED, INPUT, OUTPUT, FIXED, TUNABLE } Role;

typedef struct {
    const char *name;
    Role role;
    bool integer;
    double start, minimum, maximum;
} Variable;

/* What the builder generates from the case. `variables` is indexed by value reference. */
typedef struct {
    const char *token;
    const ModelClass *model;
    const void *plan;
    const Variable *variables;
    size_t size;
} Description;

extern const Description description;

typedef enum { INSTANTIATED = 1, INITIALIZING = 2, STEPPING = 4, TERMINATED = 8 } Mode;

typedef struct Snapshot Snapshot;
typedef struct Instance Instance;

/* The host's logger, as the adapter needs it to report an error. */
typedef struct {
    void (*report)(const struct Instance *instance, const char *message);
    void (*callback)(void);
    void *environment;
    bool enabled;
} Logger;

struct Instance {
    Logger logger;
    const char *name;
    Mode mode;
    Isa isa;
    double *values;
    /* NULL until outputs are needed, and again after any change during initialization. */
    void *model;
    Snapshot *snapshots;
};

Instance *instance_create(const char *name, const char *token, Logger logger);
void instance_free(Instance *instance);
bool refuse(const Instance *instance, const char *format, ...);
bool allowed(const Instance *instance, const char *call, unsigned modes);
bool accepts(const Variable *variable, double value);
bool instance_set_logging(Instance *instance, bool on, size_t count, const char *const *categories);
bool instance_set_start_time(Instance *instance, double time);
bool instance_enter_initialization(Instance *instance);
bool instance_exit_initialization(Instance *instance);
bool instance_step(Instance *instance, double time, double step);
bool instance_terminate(Instance *instance);
bool instance_reset(Instance *instance);
bool instance_has_model(Instance *instance);
void instance_drop_model(Instance *instance);

/* access.c. `values` points to int32_t if `integer`, else to double. */
bool instance_get(Instance *instance, bool integer, const uint32_t *references, size_t count,
                  void *values);
bool instance_set(Instance *instance, bool integer, const uint32_t *references, size_t count,
                  const void *values);
bool instance_lacks_type(const Instance *instance, size_t count);

/* snapshot.c */
bool snapshot_take(Instance *instance, void **handle);
bool snapshot_restore(Instance *instance, void *handle);
bool snapshot_free(Instance *instance, void **handle);
bool snapshot_size(Instance *instance, void *handle, size_t *size);
bool snapshot_serialize(Instance *instance, void *handle, void *bytes, size_t size);
bool snapshot_deserialize(Instance *instance, const void *bytes, size_t size, void **handle);

#endif
