// The twin of merge_sort.eta.
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

static int64_t *sort(int64_t *a, int64_t lo, int64_t hi) {
    int64_t *merged = malloc((hi - lo) * sizeof *merged);
    if (hi - lo == 1) {
        merged[0] = a[lo];
        return merged;
    }
    int64_t mid = (lo + hi) / 2;
    int64_t *left = sort(a, lo, mid), *right = sort(a, mid, hi);
    for (int64_t i = 0, j = 0; i + j < hi - lo;) {
        if (j == hi - mid || (i < mid - lo && left[i] <= right[j])) {
            merged[i + j] = left[i];
            i++;
        } else {
            merged[i + j] = right[j];
            j++;
        }
    }
    free(left);
    free(right);
    return merged;
}

int main(void) {
    int64_t n = 100000, seed = 1, total = 0;
    int64_t *a = calloc(n, sizeof *a);
    for (int64_t round = 0; round < 25; round++) {
        for (int64_t i = 0; i < n; i++) a[i] = seed = (seed * 1103515245 + 12345) % 2147483648;
        int64_t *sorted = sort(a, 0, n);
        total += sorted[n / 2];
        free(sorted);
    }
    printf("%" PRId64 "\n", total);
}
