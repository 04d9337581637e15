// The twin of heat.eta.
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

static void spread(const int64_t *from, int64_t *to, int64_t n) {
    for (int64_t i = 1; i < n - 1; i++) to[i] = (from[i - 1] + 2 * from[i] + from[i + 1]) / 4;
}

int main(int argc, char **argv) {
    (void)argv;
    int64_t n = 1500 + argc;
    int64_t *rod = calloc(n, sizeof *rod), *spare = calloc(n, sizeof *spare);
    for (int64_t i = 0; i < n; i++) rod[i] = i * i % 1009 * 1000000;
    for (int64_t round = 0; round < 150000; round++) {
        spread(rod, spare, n);
        spread(spare, rod, n);
    }
    printf("%" PRId64 "\n", rod[n / 2] + rod[n / 3]);
}
