/* What the builder generates from the case. */
#ifndef DESCRIPTION_H
#define DESCRIPTION_H

#include "model.h"

typedef enum { UNUSED, INPUT, OUTPUT, FIXED, TUNABLE } Role;

/* A model works in SI units. `scale` is the size of the unit in which the host sees a value. */
typedef struct {
    const char *name;
    Role role;
    bool integer;
    double start, minimum, maximum, scale;
} Variable;

/* `variables` is indexed by value reference. `seconds` is the size of the host's unit of time. */
typedef struct {
    const char *token;
    const ModelClass *model;
    const void *plan;
    const Variable *variables;
    size_t size;
    double seconds;
} Description;

extern const Description description;

static inline bool accepts(const Variable *variable, double value) {
    return value >= variable->minimum && value <= variable->maximum &&
           (!variable->integer || value == (int32_t)value);
}

#endif
