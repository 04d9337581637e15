// The twin of sums.imp.
#include <inttypes.h>
#include <stdio.h>

int main(void) {
    int64_t sum = 0, i = 0, j = 0;
    for (; i < 20000; i++) {
        for (j = 0; j < 20000; j++) sum += (i + j) % 4 == 1 ? i * j : -(i + j);
        sum = sum % 1000000007 + 1000000000;
    }
    printf("i = %" PRId64 "\nj = %" PRId64 "\nsum = %" PRId64 "\n", i, j, sum);
}
