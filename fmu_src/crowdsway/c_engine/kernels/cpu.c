/* Choosing the instruction set. __builtin_cpu_supports needs a runtime that is not linked. */
#include "model.h"

#if defined(__x86_64__) && defined(__clang__)
#include <cpuid.h>

Isa best_isa(void) {
    unsigned a, b, c, d, enabled;
    __cpuid(0, a, b, c, d);
    if (a < 7) return ISA_BASELINE;
    __cpuid(1, a, b, c, d);
    if (!(c & bit_OSXSAVE) || !(c & bit_AVX) || !(c & bit_FMA)) return ISA_BASELINE;
    __asm__("xgetbv" : "=a"(enabled), "=d"(d) : "c"(0));
    __cpuid_count(7, 0, a, b, c, d);
    if ((enabled & 0x06) != 0x06 || !(b & bit_AVX2)) return ISA_BASELINE;
    if ((enabled & 0xe6) != 0xe6 || !(b & bit_AVX512F) || !(b & bit_AVX512DQ)) return ISA_AVX2;
    return ISA_AVX512;
}
#else
Isa best_isa(void) { return ISA_BASELINE; }
#endif
