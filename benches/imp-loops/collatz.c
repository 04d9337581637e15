// The twin of collatz.imp.
#include <inttypes.h>
#include <stdio.h>

int main(void) {
    int64_t best = 0, n = 1, x = 0, steps = 0;
    for (; n < 1000000; n++) {
        for (x = n, steps = 0; x != 1; steps++) x = x % 2 == 0 ? x / 2 : 3 * x + 1;
        if (steps > best) best = steps;
    }
    printf("best = %" PRId64 "\nn = %" PRId64 "\nsteps = %" PRId64 "\nx = %" PRId64 "\n", best, n, steps, x);
}
