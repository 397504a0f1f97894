/* The contract between a model (crowd or bridge) and whatever steps it. */
#ifndef MODEL_H
#define MODEL_H

#include <float.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "limits_table.h"
#include "names.h"

enum { TIME, INPUT_TIMING, WALKERS };

/* NULL for success, else a constant message. */
typedef const char *Error;

#define OUT_OF_MEMORY "out of memory"
#define WRONG_SIZE "the state has the wrong size"
#define STEP_TOO_LONG "the step is too long: it needs more substeps than the limit"

/* Clang has had all that the vector kernels need since version 18. Other compilers get scalars. */
#if defined(__clang__) && !defined(SCALAR)
#if __has_builtin(__builtin_elementwise_sqrt)
#define VECTORS
#endif
#endif

typedef enum { ISA_BASELINE, ISA_AVX2, ISA_AVX512 } Isa;

/* The widest instruction set that this processor and its operating system support. */
Isa best_isa(void);

/* A saved state: finite numbers, but otherwise not to be trusted. */
typedef struct {
    const double *numbers;
    size_t size;
} Saved;

/* A model reads parameters and inputs from `values`, which it does not own, and writes its
 * outputs there. `create` starts from `saved` if that is not NULL. `doubt`, if the model has
 * one, says what is implausible about the step just taken. */
typedef struct {
    Error (*create)(const void *plan, double *values, Isa isa, const Saved *saved, void **model);
    void (*free)(void *model);
    Error (*step)(void *model, double step);
    Error (*changed)(void *model, size_t reference);
    void (*refresh)(void *model, size_t reference);
    size_t (*state_size)(const void *model);
    void (*save)(const void *model, double *state);
    Error (*doubt)(const void *model, double step);
} ModelClass;

/* A function that takes sizes and is called once with ones and once with variables: the copy for
 * one port and one mode then has no loops, which at 200 walkers saves a fifth of a step. */
#ifdef __GNUC__
#define SIZED static inline __attribute__((always_inline))
#else
#define SIZED static inline
#endif

static inline bool is_finite(double x) { return x >= -DBL_MAX && x <= DBL_MAX; }

static inline bool all_finite(const double *x, size_t size) {
    for (size_t i = 0; i < size; i++)
        if (!is_finite(x[i])) return false;
    return true;
}

/* How many equal substeps of at most `longest` make up a step; 0 if too many. */
static inline size_t count_substeps(double step, double longest) {
    if (!(step <= longest * MOST_SUBSTEPS)) return 0;
    return (size_t)(step / longest * (1 - 1e-9)) + 1;
}

#endif
