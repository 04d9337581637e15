// The twin of subset_sum.eta.
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

int main(int argc, char **argv) {
    (void)argv;
    int64_t n = 100000 + argc, total = 0;
    for (int64_t round = 0; round < 40; round++) {
        _Bool *can = calloc(n, sizeof *can);
        can[0] = 1;
        for (int64_t item = 1; item <= 100; item++) {
            int64_t weight = (item * item * 37 + round) % 3001 + 70;
            for (int64_t s = n - 1; s >= weight; s--)
                if (can[s - weight]) can[s] = 1;
        }
        for (int64_t i = 0; i < n; i++)
            if (can[i]) total++;
        free(can);
    }
    printf("%" PRId64 "\n", total);
}
