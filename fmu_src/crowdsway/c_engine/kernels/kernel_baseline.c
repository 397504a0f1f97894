/* The kernel that every processor runs: SSE2 or NEON under Clang, otherwise scalar. */
#include "law.h"

#ifdef VECTORS
#define PACK 4
#else
#define PACK 1
#endif
#define KERNEL baseline_kernel
#include "kernel.h"

const Kernel *kernel_for(Isa isa) {
#if defined(__x86_64__) && PACK > 1
    if (isa == ISA_AVX512) return &avx512_kernel;
    if (isa == ISA_AVX2) return &avx2_kernel;
#endif
    (void)isa;
    return &baseline_kernel;
}
