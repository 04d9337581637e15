// The twin of shortest_paths.eta.
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

static void relax(int64_t **d, int64_t n) {
    for (int64_t k = 0; k < n; k++) {
        for (int64_t i = 0; i < n; i++) {
            int64_t first = d[i][k];
            for (int64_t j = 0; j < n; j++)
                if (first + d[k][j] < d[i][j]) d[i][j] = first + d[k][j];
        }
    }
}

int main(int argc, char **argv) {
    (void)argv;
    int64_t n = 300 + argc, total = 0;
    int64_t **d = malloc(n * sizeof *d);
    for (int64_t i = 0; i < n; i++) d[i] = calloc(n, sizeof **d);
    for (int64_t round = 0; round < 16; round++) {
        for (int64_t i = 0; i < n * n; i++) d[i / n][i % n] = (i * i + round) % 10007 + 1;
        relax(d, n);
        total += d[round][n - 1] + d[n / 2][round];
    }
    printf("%" PRId64 "\n", total);
}
