// The twin of vectors.eta.
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

typedef struct { int64_t cells[3]; } vector;

static vector sum(vector a, vector b) {
    vector c;
    for (int64_t i = 0; i < 3; i++) c.cells[i] = a.cells[i] + b.cells[i];
    return c;
}

static vector divided(vector a, int64_t by) {
    vector c;
    for (int64_t i = 0; i < 3; i++) c.cells[i] = a.cells[i] / by;
    return c;
}

int main(void) {
    vector at = {{1000000, -2000000, 500000}}, speed = {{0, 3000, -7000}};
    for (int64_t step = 0; step < 60000000; step++) {
        speed = sum(speed, divided(at, -64));
        at = sum(at, divided(speed, 16));
    }
    printf("%" PRId64 "\n", at.cells[0] + at.cells[1] + at.cells[2]);
}
