/* The lists in a plan. */
#ifndef PLAN_LISTS_H
#define PLAN_LISTS_H

#include <stddef.h>
#include <stdint.h>

typedef struct {
    const double *at;
    size_t size;
} Reals;

typedef struct {
    const int32_t *at;
    size_t size;
} Integers;

#endif
