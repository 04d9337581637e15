// The twin of totients.js.
#include <inttypes.h>
#include <stdio.h>

static int64_t gcd(int64_t a, int64_t b) {
    while (b > 0) {
        int64_t rest = a % b;
        a = b;
        b = rest;
    }
    return a;
}

int main(void) {
    int64_t count = 0;
    for (int64_t n = 1; n < 5000; n++)
        for (int64_t k = 1; k <= n; k++)
            if (gcd(n, k) == 1) count++;
    printf("%" PRId64 "\n", count);
}
