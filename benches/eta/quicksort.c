// The twin of quicksort.eta.
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

static int64_t seed = 42;

static int64_t next_random(void) {
    seed = (seed * 1103515245 + 12345) % 2147483648;
    return seed;
}

static void sort(int64_t *a, int64_t low, int64_t high) {
    if (low >= high) return;
    int64_t pivot = a[(low + high) / 2], i = low, j = high;
    while (i <= j) {
        while (a[i] < pivot) i++;
        while (a[j] > pivot) j--;
        if (i <= j) {
            int64_t held = a[i];
            a[i++] = a[j];
            a[j--] = held;
        }
    }
    sort(a, low, j);
    sort(a, i, high);
}

int main(void) {
    int64_t n = 3000000;
    int64_t *a = calloc(n, sizeof *a);
    for (int64_t i = 0; i < n; i++) a[i] = next_random();
    sort(a, 0, n - 1);
    int64_t checksum = 0;
    for (int64_t i = 0; i < n; i++) checksum = checksum * 31 + a[i];
    printf("%" PRId64 "\n", checksum);
}
