// The twin of union_find.eta.
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

static int64_t find(int64_t *parent, int64_t x) {
    while (parent[x] != x) {
        parent[x] = parent[parent[x]];
        x = parent[x];
    }
    return x;
}

static int64_t components(int64_t n, int64_t seed) {
    int64_t *parent = calloc(n, sizeof *parent), *size = calloc(n, sizeof *size);
    for (int64_t i = 0; i < n; i++) {
        parent[i] = i;
        size[i] = 1;
    }
    int64_t count = n;
    for (int64_t i = 0; i < 2 * n; i++) {
        seed = (seed * 1103515245 + 12345) % 2147483648;
        int64_t a = find(parent, seed / 16 % n), b = find(parent, i / 2);
        if (a != b) {
            if (size[a] < size[b]) {
                int64_t smaller = a;
                a = b;
                b = smaller;
            }
            parent[b] = a;
            size[a] += size[b];
            count--;
        }
    }
    count += size[find(parent, 0)];
    free(parent);
    free(size);
    return count;
}

int main(void) {
    int64_t total = 0;
    for (int64_t round = 0; round < 250; round++) total += components(50000 + round, round);
    printf("%" PRId64 "\n", total);
}
