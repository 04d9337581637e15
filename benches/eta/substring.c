// The twin of substring.eta.
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

static int64_t occurrences(const int64_t *text, int64_t n, const int64_t *pattern, int64_t m) {
    int64_t count = 0;
    for (int64_t at = 0; at + m <= n; at++) {
        int64_t j = 0;
        while (j < m && text[at + j] == pattern[j]) j++;
        if (j == m) count++;
    }
    return count;
}

int main(void) {
    int64_t n = 200000, seed = 1, total = 0;
    int64_t *text = calloc(n, sizeof *text);
    for (int64_t i = 0; i < n; i++) {
        seed = seed * 48271 % 2147483647;
        text[i] = seed % 26;
    }
    for (int64_t round = 0; round < 1000; round++) {
        int64_t m = round % 5 + 2, *pattern = calloc(m, sizeof *pattern);
        for (int64_t i = 0; i < m; i++) pattern[i] = text[round * 7 + i];
        total += occurrences(text, n, pattern, m);
        free(pattern);
    }
    printf("%" PRId64 "\n", total);
}
