// The twin of bezout.eta.
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

typedef struct { int64_t divisor, x, y; } identity;
typedef struct { int64_t first, second; } pair;

static identity bezout(int64_t a, int64_t b) {
    if (b == 0) return (identity){a, 1, 0};
    identity rest = bezout(b, a % b);
    return (identity){rest.divisor, rest.y, rest.x - a / b * rest.y};
}

static pair fibonacci(int64_t n) {
    if (n == 0) return (pair){0, 1};
    pair half = fibonacci(n / 2);
    int64_t even = half.first * (2 * half.second - half.first);
    int64_t odd = half.first * half.first + half.second * half.second;
    if (n % 2 == 0) return (pair){even, odd};
    return (pair){odd, even + odd};
}

int main(void) {
    int64_t total = 0;
    for (int64_t n = 1; n <= 2000000; n++) {
        identity found = bezout(n, 1000003);
        total += found.divisor + found.x + fibonacci(n).first % 1000;
    }
    printf("%" PRId64 "\n", total);
}
