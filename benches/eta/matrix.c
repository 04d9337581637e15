// The twin of matrix.eta.
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

static int64_t **new_matrix(int64_t n) {
    int64_t **m = malloc(n * sizeof *m);
    for (int64_t i = 0; i < n; i++) m[i] = calloc(n, sizeof **m);
    return m;
}

static void free_matrix(int64_t **m, int64_t n) {
    for (int64_t i = 0; i < n; i++) free(m[i]);
    free(m);
}

static int64_t **multiply(int64_t **a, int64_t **b, int64_t n) {
    int64_t **c = new_matrix(n);
    for (int64_t i = 0; i < n; i++) {
        for (int64_t j = 0; j < n; j++) {
            int64_t sum = 0;
            for (int64_t k = 0; k < n; k++) sum += a[i][k] * b[k][j];
            c[i][j] = sum % 1000003;
        }
    }
    return c;
}

int main(void) {
    int64_t n = 250;
    int64_t **base = new_matrix(n);
    for (int64_t i = 0; i < n * n; i++) base[i / n][i % n] = i * i % 1009;
    int64_t **power = multiply(base, base, n);
    for (int64_t round = 0; round < 30; round++) {
        int64_t **next = multiply(power, base, n);
        free_matrix(power, n);
        power = next;
    }
    int64_t trace = 0;
    for (int64_t i = 0; i < n; i++) trace += power[i][i];
    printf("%" PRId64 "\n", trace);
}
