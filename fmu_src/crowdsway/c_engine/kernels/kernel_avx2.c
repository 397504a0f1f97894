/* The kernel for AVX2. Two registers a pack keep the arithmetic units busy. */
#include <math.h>
#include <string.h>

#include "law.h"

#if defined(__x86_64__) && defined(VECTORS)
#pragma clang attribute push(__attribute__((target("avx2,fma"))), apply_to = function)
#define PROCESSOR_FUSES
#define PACK 8
#define KERNEL avx2_kernel
#include "kernel.h"
#pragma clang attribute pop
#endif
