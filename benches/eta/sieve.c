// The twin of sieve.eta.
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

static int64_t count_primes(int64_t limit) {
    int64_t *composite = calloc(limit, sizeof *composite);
    int64_t count = 0;
    for (int64_t i = 2; i < limit; i++) {
        if (composite[i] == 0) {
            count++;
            for (int64_t j = i * i; j < limit; j += i) composite[j] = 1;
        }
    }
    free(composite);
    return count;
}

int main(void) {
    int64_t total = 0;
    for (int64_t round = 0; round < 900; round++) total += count_primes(100000 + 100 * round);
    printf("%" PRId64 "\n", total);
}
