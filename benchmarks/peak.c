/* Independent multiply-adds: the most that one core can do. */
typedef double Vector __attribute__((ext_vector_type(8)));

__attribute__((visibility("default"))) double spin(long rounds, double one) {
    const Vector by = one;
    Vector sums[12];
    for (int k = 0; k < 12; k++) sums[k] = one * (k + 1);
    for (long round = 0; round < rounds; round++) {
#pragma unroll
        for (int k = 0; k < 12; k++) sums[k] = __builtin_elementwise_fma(sums[k], by, by);
    }
    for (int k = 1; k < 12; k++) sums[0] += sums[k];
    double total = 0;
    for (int lane = 0; lane < 8; lane++) total += sums[0][lane];
    return total;
}
