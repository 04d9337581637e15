// The twin of knapsack.eta.
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

static int64_t best(int64_t *weights, int64_t *values, int64_t n, int64_t capacity) {
    int64_t *worth = calloc(capacity + 1, sizeof *worth);
    for (int64_t item = 0; item < n; item++) {
        int64_t weight = weights[item], value = values[item];
        for (int64_t room = capacity; room >= weight; room--) {
            int64_t with = worth[room - weight] + value;
            if (with > worth[room]) worth[room] = with;
        }
    }
    return worth[capacity];
}

int main(void) {
    int64_t n = 6000;
    int64_t *weights = calloc(n, sizeof *weights), *values = calloc(n, sizeof *values);
    for (int64_t i = 0; i < n; i++) {
        weights[i] = i * 7919 % 997 + 1;
        values[i] = i * 104729 % 1009;
    }
    printf("%" PRId64 "\n", best(weights, values, n, 60000));
}
