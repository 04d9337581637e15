// Calls the three verified functions of examples/vale, and compares each with the same function in C.
#include <stdint.h>
#include <stdio.h>
#include <string.h>

void copy_words(uint64_t *to, const uint64_t *from, size_t count);
uint64_t add256(uint64_t sum[4], const uint64_t a[4], const uint64_t b[4]);
uint64_t select64(uint64_t condition, uint64_t yes, uint64_t no);

enum { ROUNDS = 100000, MOST = 12 };

// Xorshift, with many words of all zeros or all ones, so that carries travel far.
static uint64_t next(void) {
    static uint64_t x = 88172645463325252;
    x ^= x << 13;
    x ^= x >> 7;
    x ^= x << 17;
    return x % 5 == 0 ? 0 : x % 5 == 1 ? UINT64_MAX : x;
}

static int copy_agrees(size_t count) {
    uint64_t from[MOST], to[MOST], expected[MOST];
    for (int i = 0; i < MOST; i++) {
        from[i] = next();
        to[i] = expected[i] = next();
    }
    memcpy(expected + 1, from, 8 * count);
    copy_words(to + 1, from, count);
    return memcmp(to, expected, sizeof to) == 0;
}

// The sum goes to the first number, the second, or a third.
static int add_agrees(int place) {
    uint64_t numbers[3][4], expected[4];
    unsigned __int128 carry = 0;
    for (int i = 0; i < 4; i++) {
        numbers[0][i] = next();
        numbers[1][i] = next();
        carry += (unsigned __int128)numbers[0][i] + numbers[1][i];
        expected[i] = (uint64_t)carry;
        carry >>= 64;
    }
    return add256(numbers[place], numbers[0], numbers[1]) == carry && memcmp(numbers[place], expected, 32) == 0;
}

static int select_agrees(uint64_t condition, uint64_t yes, uint64_t no) {
    return select64(condition, yes, no) == (condition ? yes : no);
}

int main(void) {
    for (int round = 0; round < ROUNDS; round++) {
        if (!copy_agrees(round % (MOST - 1)) || !add_agrees(round % 3) || !select_agrees(next(), next(), next())) {
            printf("round %d differs\n", round);
            return 1;
        }
    }
    printf("%d calls agree with C\n", 3 * ROUNDS);
}
