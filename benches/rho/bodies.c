// The twin of bodies.rh.
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

typedef struct { int64_t x, y, z, vx, vy, vz, mass; } body;
typedef struct { int64_t x, y, z; } vector;

static vector between(body *a, body *b) { return (vector){b->x - a->x, b->y - a->y, b->z - a->z}; }

static void pull(body *b, vector toward, int64_t strength) {
    b->vx += toward.x * strength / 1048576;
    b->vy += toward.y * strength / 1048576;
    b->vz += toward.z * strength / 1048576;
}

static void step(body **bodies, int64_t length) {
    for (int64_t i = 0; i < length; i++) {
        body *a = bodies[i];
        for (int64_t j = i + 1; j < length; j++) {
            body *b = bodies[j];
            vector gap = between(a, b);
            int64_t force = 4000000000000 / (gap.x * gap.x + gap.y * gap.y + gap.z * gap.z + 1000000000);
            pull(a, gap, force * b->mass);
            pull(b, gap, -force * a->mass);
        }
    }
    for (int64_t i = 0; i < length; i++) {
        body *a = bodies[i];
        a->x = (a->x + a->vx / 64) % 1000000;
        a->y = (a->y + a->vy / 64) % 1000000;
        a->z = (a->z + a->vz / 64) % 1000000;
    }
}

int main(void) {
    body **bodies = malloc(64 * sizeof *bodies);
    for (int64_t i = 0; i < 64; i++) {
        bodies[i] = malloc(sizeof(body));
        *bodies[i] = (body){i * 7919 % 90000, i * 104729 % 80000, i * 1299709 % 70000, 0, 0, 0, i % 5 + 1};
    }
    int64_t total = 0;
    for (int64_t i = 0; i < 30000; i++) {
        step(bodies, 64);
        total += bodies[i % 64]->x;
    }
    printf("%" PRId64 "\n", total);
    for (int64_t i = 0; i < 64; i++) free(bodies[i]);
    free(bodies);
}
