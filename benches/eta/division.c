// The twin of division.eta.
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

static int64_t chain(int64_t n) {
    int64_t steps = 0;
    for (; n != 1; steps++) n = n % 2 == 0 ? n / 2 : 3 * n + 1;
    return steps;
}

static int64_t gcd(int64_t a, int64_t b) {
    while (b != 0) {
        int64_t rest = a % b;
        a = b;
        b = rest;
    }
    return a;
}

int main(void) {
    int64_t total = 0;
    for (int64_t n = 1; n < 1000000; n++) total += chain(n) + gcd(n * 7919, total + 1) + gcd(n, 720720);
    printf("%" PRId64 "\n", total);
}
