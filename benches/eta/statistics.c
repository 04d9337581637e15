// The twin of statistics.eta.
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

static int64_t sum(const int64_t *a, int64_t n) {
    int64_t total = 0;
    for (int64_t i = 0; i < n; i++) total += a[i];
    return total;
}

static int64_t dot(const int64_t *a, const int64_t *b, int64_t n) {
    int64_t total = 0;
    for (int64_t i = 0; i < n; i++) total += a[i] * b[i];
    return total;
}

static int64_t above(const int64_t *a, int64_t n, int64_t limit) {
    int64_t count = 0;
    for (int64_t i = 0; i < n; i++)
        if (a[i] > limit) count++;
    return count;
}

static int64_t spread(const int64_t *a, int64_t n) {
    int64_t least = a[0], most = a[0];
    for (int64_t i = 1; i < n; i++) {
        if (a[i] < least) least = a[i];
        if (a[i] > most) most = a[i];
    }
    return most - least;
}

int main(int argc, char **argv) {
    (void)argv;
    int64_t n = 2000 + argc;
    int64_t *a = calloc(n, sizeof *a), *b = calloc(n, sizeof *b);
    for (int64_t i = 0; i < n; i++) {
        a[i] = i * i % 10007;
        b[i] = i * 31 % 101;
    }
    int64_t digest = 0;
    for (int64_t round = 0; round < 100000; round++) {
        a[round % n] = round % 10009;
        digest += sum(a, n) + dot(a, b, n) + above(a, n, round % 10000) + spread(a, n);
    }
    printf("%" PRId64 "\n", digest);
}
