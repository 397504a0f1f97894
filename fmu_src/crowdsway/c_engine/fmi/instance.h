/* One FMU instance: the state machine behind both FMI adapters.
 * A call that is refused logs why, returns false and changes nothing. */
#ifndef INSTANCE_H
#define INSTANCE_H

#include "description.h"

typedef enum { INSTANTIATED = 1, INITIALIZING = 2, STEPPING = 4, TERMINATED = 8 } Mode;

typedef struct Snapshot Snapshot;
typedef struct Instance Instance;

/* The host's logger, as the adapter needs it to report an error or a warning. */
typedef struct {
    void (*report)(const struct Instance *instance, bool is_error, const char *message);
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
    /* Outside saved states: the last step, how many in a row were tiny, and whether we warned. */
    double last_step;
    size_t tiny_steps;
    bool has_warned;
};

Instance *instance_create(const char *name, const char *token, Logger logger);
void instance_free(Instance *instance);
bool refuse(const Instance *instance, const char *format, ...);
bool allowed(const Instance *instance, const char *call, unsigned modes);
bool instance_set_logging(Instance *instance, bool on, size_t count, const char *const *categories);
bool instance_set_start_time(Instance *instance, double time);
bool instance_enter_initialization(Instance *instance);
bool instance_exit_initialization(Instance *instance);
bool instance_step(Instance *instance, double time, double step);
bool instance_terminate(Instance *instance);
bool instance_reset(Instance *instance);
bool instance_has_model(Instance *instance);
void instance_drop_model(Instance *instance);

#endif
