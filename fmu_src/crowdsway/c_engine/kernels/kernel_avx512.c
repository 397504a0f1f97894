/* The kernel for AVX-512. Two registers a pack keep the arithmetic units busy. */
#include <math.h>
#include <string.h>

#include "law.h"

#if defined(__x86_64__) && defined(VECTORS)
#pragma clang attribute push(__attribute__((target("avx512f,avx512dq"))), apply_to = function)
#define PROCESSOR_FUSES
#define PACK 16
#define KERNEL avx512_kernel
#include "kernel.h"
#pragma clang attribute pop
#endif
