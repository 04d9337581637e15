// The twin of deep_calls.eta.
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

static int64_t ackermann(int64_t m, int64_t n) {
    if (m == 0) return n + 1;
    if (n == 0) return ackermann(m - 1, 1);
    return ackermann(m - 1, ackermann(m, n - 1));
}

static int64_t weight(const int64_t *left, const int64_t *right, int64_t node) {
    if (node < 0) return 0;
    return node + weight(left, right, left[node]) + weight(left, right, right[node]);
}

int main(int argc, char **argv) {
    (void)argv;
    int64_t n = 20000;
    int64_t *left = calloc(n, sizeof *left), *right = calloc(n, sizeof *right);
    for (int64_t i = 0; i < n; i++) {
        left[i] = right[i] = -1;
        if (i % 2 == 0 && i + 2 < n) {
            left[i] = i + 2;
            right[i] = i + 1;
        }
    }
    int64_t total = ackermann(3, 9 + argc);
    for (int64_t round = 0; round < 3000; round++) total += weight(left, right, 2 * (round % 10));
    printf("%" PRId64 "\n", total);
}
