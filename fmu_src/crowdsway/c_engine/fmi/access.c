/* Getting and setting variables. */
#include "access.h"

bool instance_lacks_type(const Instance *instance, size_t count) {
    return instance && (count == 0 || refuse(instance, "there is no variable of this type"));
}

static bool known(const Instance *instance, bool integer, const uint32_t *references, size_t count,
                  const void *values) {
    if (!instance) return false;
    if (count && (!references || !values)) return refuse(instance, "an array is missing");
    for (size_t i = 0; i < count; i++) {
        const uint32_t at = references[i];
        if (at >= description.size || description.variables[at].role == UNUSED ||
            description.variables[at].integer != integer)
            return refuse(instance, "no %s variable has the value reference %lu",
                          integer ? "integer" : "real", (unsigned long)at);
    }
    return true;
}

bool instance_get(Instance *instance, bool integer, const uint32_t *references, size_t count,
                  void *values) {
    if (!known(instance, integer, references, count, values)) return false;
    for (size_t i = 0; i < count; i++) {
        const uint32_t at = references[i];
        if (description.variables[at].role == OUTPUT && at != TIME) {
            if (!allowed(instance, "reading an output", INITIALIZING | STEPPING | TERMINATED) ||
                !instance_has_model(instance))
                return false;
            description.model->refresh(instance->model, at);
        }
        const double value = instance->values[at] / description.variables[at].scale;
        if (!is_finite(value))
            return refuse(instance, "%s is not finite", description.variables[at].name);
        if (integer) ((int32_t *)values)[i] = (int32_t)value;
        else ((double *)values)[i] = value;
    }
    return true;
}

static double in_si(bool integer, const uint32_t *references, const void *values, size_t index) {
    if (integer) return ((const int32_t *)values)[index];
    return ((const double *)values)[index] * description.variables[references[index]].scale;
}

static bool may_set(const Instance *instance, uint32_t reference, double value) {
    const Variable *variable = description.variables + reference;
    if (variable->role == OUTPUT) return refuse(instance, "%s cannot be set", variable->name);
    if (!is_finite(value)) return refuse(instance, "%s must be finite", variable->name);
    if (!accepts(variable, value))
        return refuse(instance, "%s = %.10g is outside its range, %.10g to %.10g", variable->name,
                      value, variable->minimum, variable->maximum);
    /* Some hosts write fixed parameters again after initialization; unchanged, that is harmless. */
    if (variable->role == FIXED && instance->mode == STEPPING &&
        value != instance->values[reference])
        return refuse(instance, "%s is fixed after initialization", variable->name);
    return true;
}

bool instance_set(Instance *instance, bool integer, const uint32_t *references, size_t count,
                  const void *values) {
    if (!known(instance, integer, references, count, values) ||
        !allowed(instance, "setting a variable", INSTANTIATED | INITIALIZING | STEPPING))
        return false;
    for (size_t i = 0; i < count; i++)
        if (!may_set(instance, references[i], in_si(integer, references, values, i))) return false;
    for (size_t i = 0; i < count; i++) {
        const uint32_t at = references[i];
        const double before = instance->values[at], value = in_si(integer, references, values, i);
        if (value == before && description.variables[at].role != INPUT) continue;
        instance->values[at] = value;
        if (instance->mode != STEPPING) {
            instance_drop_model(instance);
            continue;
        }
        const Error error = description.model->changed(instance->model, at);
        if (error) {
            instance->values[at] = before;
            return refuse(instance, "%s", error);
        }
    }
    return true;
}
