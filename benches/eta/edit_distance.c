// The twin of edit_distance.eta.
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

static int64_t seed = 42;

static int64_t next_random(void) {
    seed = (seed * 1103515245 + 12345) % 2147483648;
    return seed;
}

static int64_t *random_text(int64_t n) {
    int64_t *text = calloc(n, sizeof *text);
    for (int64_t i = 0; i < n; i++) text[i] = 'a' + next_random() / 65536 % 4;
    return text;
}

static int64_t min(int64_t a, int64_t b) { return a < b ? a : b; }

static int64_t distance(const int64_t *a, int64_t a_length, const int64_t *b, int64_t b_length) {
    int64_t *above = calloc(b_length + 1, sizeof *above);
    int64_t *row = calloc(b_length + 1, sizeof *row);
    for (int64_t j = 0; j <= b_length; j++) above[j] = j;
    for (int64_t i = 0; i < a_length; i++) {
        row[0] = i + 1;
        for (int64_t j = 0; j < b_length; j++) {
            int64_t cost = a[i] == b[j] ? 0 : 1;
            row[j + 1] = min(min(above[j + 1], row[j]) + 1, above[j] + cost);
        }
        int64_t *held = above;
        above = row;
        row = held;
    }
    int64_t result = above[b_length];
    free(above);
    free(row);
    return result;
}

int main(void) {
    int64_t *a = random_text(15000);
    int64_t *b = random_text(14000);
    printf("%" PRId64 "\n", distance(a, 15000, b, 14000));
}
