// The twin of lattice.js.
#include <inttypes.h>
#include <stdio.h>

int main(void) {
    int64_t count = 0;
    for (int64_t x = 0; x <= 700; x++)
        for (int64_t y = 0; y <= 700; y++)
            for (int64_t z = 0; z <= 700; z++)
                if (x * x + y * y + z * z <= 490000) count++;
    printf("%" PRId64 "\n", count);
}
