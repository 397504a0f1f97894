/* The life of an FMU instance. */
#include "instance.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

bool refuse(const Instance *instance, const char *format, ...) {
    if (!instance || !instance->logger.callback || !instance->logger.enabled) return false;
    char message[256];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    instance->logger.report(instance, true, message);
    return false;
}

bool allowed(const Instance *instance, const char *call, unsigned modes) {
    if (!instance || instance->mode & modes) return instance != NULL;
    const char *when = instance->mode == INSTANTIATED   ? "before initialization"
                       : instance->mode == INITIALIZING ? "during initialization"
                       : instance->mode == STEPPING     ? "after initialization"
                                                        : "after termination";
    return refuse(instance, "%s is not allowed %s", call, when);
}

Instance *instance_create(const char *name, const char *token, Logger logger) {
    const Instance draft = {.logger = logger, .name = name ? name : ""};
    if (!token || strcmp(token, description.token) != 0) {
        refuse(&draft, "the model description does not belong to this binary");
        return NULL;
    }
    const size_t name_size = strlen(draft.name) + 1;
    Instance *instance = malloc(sizeof *instance + name_size);
    double *values = malloc(description.size * sizeof(double));
    if (!instance || !values) {
        free(instance), free(values);
        refuse(&draft, OUT_OF_MEMORY);
        return NULL;
    }
    *instance = (Instance){.logger = logger, .isa = best_isa(), .values = values};
    instance->name = memcpy(instance + 1, draft.name, name_size);
    instance_reset(instance);
    return instance;
}

void instance_free(Instance *instance) {
    if (!instance) return;
    instance_drop_model(instance);
    free(instance->values);
    free(instance);
}

bool instance_reset(Instance *instance) {
    if (!instance) return false;
    instance_drop_model(instance);
    for (size_t i = 0; i < description.size; i++)
        instance->values[i] = description.variables[i].start;
    instance->mode = INSTANTIATED;
    instance->last_step = 0, instance->tiny_steps = 0, instance->has_warned = false;
    return true;
}

bool instance_has_model(Instance *instance) {
    if (instance->model) return true;
    const Error error = description.model->create(description.plan, instance->values, instance->isa,
                                                  NULL, &instance->model);
    return !error || refuse(instance, "%s", error);
}

void instance_drop_model(Instance *instance) {
    description.model->free(instance->model);
    instance->model = NULL;
}

bool instance_set_logging(Instance *instance, bool on, size_t count,
                          const char *const *categories) {
    if (!instance) return false;
    for (size_t i = 0; i < count; i++)
        if (!categories || !categories[i] ||
            (strcmp(categories[i], "logStatusError") && strcmp(categories[i], "logStatusWarning")))
            return refuse(instance, "the log categories are logStatusError and logStatusWarning");
    instance->logger.enabled = on;
    return true;
}

bool instance_set_start_time(Instance *instance, double time) {
    if (!allowed(instance, "setting up the experiment", INSTANTIATED)) return false;
    if (!is_finite(time)) return refuse(instance, "the start time must be finite");
    instance->values[TIME] = time;
    return true;
}

bool instance_enter_initialization(Instance *instance) {
    if (!allowed(instance, "entering initialization", INSTANTIATED)) return false;
    instance->mode = INITIALIZING;
    return true;
}

bool instance_exit_initialization(Instance *instance) {
    if (!allowed(instance, "ending initialization", INITIALIZING) || !instance_has_model(instance))
        return false;
    instance->mode = STEPPING;
    return true;
}

/* Hosts round the communication point, some to single precision or to nanoseconds. But a step that
 * is repeated goes back by the whole last step, and must never pass for rounding. */
static double time_tolerance(const Instance *instance, double step) {
    const double reached = fabs(instance->values[TIME]);
    const double last = instance->last_step > 0 ? instance->last_step : step;
    return fmin(1e-3 * step + 1e-6 * reached + 1e-9, last / 2 + 1e-15 * reached);
}

static void warn_once(Instance *instance, double seconds) {
    if (instance->has_warned) return;
    instance->tiny_steps = seconds < 1e-4 ? instance->tiny_steps + 1 : 0;
    const char *doubt = instance->tiny_steps > 100
                            ? "the steps are far shorter than walkers need; check the unit of time"
                        : description.model->doubt
                            ? description.model->doubt(instance->model, seconds)
                            : NULL;
    instance->has_warned = doubt != NULL;
    if (doubt && instance->logger.callback && instance->logger.enabled)
        instance->logger.report(instance, false, doubt);
}

bool instance_step(Instance *instance, double time, double step) {
    if (!allowed(instance, "a step", STEPPING)) return false;
    if (!(step > 0) || !is_finite(time + step))
        return refuse(instance, "the step must be positive, and it and its start finite");
    const double reached = instance->values[TIME];
    if (fabs(time - reached) > time_tolerance(instance, step))
        return refuse(instance, "the step starts at %.12g, but the model is at %.12g", time,
                      reached);
    const Error error = description.model->step(instance->model, step * description.seconds);
    if (error) return refuse(instance, "%s", error);
    instance->values[TIME] = time + step, instance->last_step = step;
    warn_once(instance, step * description.seconds);
    return true;
}

bool instance_terminate(Instance *instance) {
    if (!allowed(instance, "terminating", STEPPING)) return false;
    instance->mode = TERMINATED;
    return true;
}
