// The twin of primes.imp.
#include <inttypes.h>
#include <stdio.h>

int main(void) {
    int64_t count = 0, n = 2, d = 0;
    _Bool prime = 0;
    for (; n < 3000000; n++) {
        for (d = 2, prime = 1; prime && d * d <= n; d++) prime = n % d != 0;
        if (prime) count++;
    }
    printf("count = %" PRId64 "\nd = %" PRId64 "\nn = %" PRId64 "\nprime = %s\n", count, d, n, prime ? "T" : "F");
}
