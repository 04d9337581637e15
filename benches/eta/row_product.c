// The twin of row_product.eta.
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

static int64_t **new_matrix(int64_t n) {
    int64_t **m = malloc(n * sizeof *m);
    for (int64_t i = 0; i < n; i++) m[i] = calloc(n, sizeof **m);
    return m;
}

static void multiply(int64_t **a, int64_t **b, int64_t **c, int64_t n) {
    for (int64_t i = 0; i < n; i++)
        for (int64_t k = 0; k < n; k++)
            for (int64_t j = 0; j < n; j++) c[i][j] += a[i][k] * b[k][j];
}

int main(int argc, char **argv) {
    (void)argv;
    int64_t n = 200 + argc;
    int64_t **a = new_matrix(n), **b = new_matrix(n), **c = new_matrix(n);
    for (int64_t i = 0; i < n * n; i++) {
        a[i / n][i % n] = i * i % 1009;
        b[i / n][i % n] = i % 17 - 8;
    }
    for (int64_t round = 0; round < 40; round++) {
        multiply(a, b, c, n);
        multiply(c, b, a, n);
    }
    printf("%" PRId64 "\n", a[1][2] + c[n - 1][n / 2]);
}
