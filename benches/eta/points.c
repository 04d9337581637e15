// The twin of points.eta.
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

typedef struct { int64_t x, y; } vector;
typedef struct { int64_t x, y, area; } outcome;

static vector add(vector a, vector b) { return (vector){a.x + b.x, a.y + b.y}; }

static vector reflect(vector at, vector speed, int64_t size) {
    vector turned = speed;
    if (at.x < 0 || at.x > size) turned.x = -speed.x;
    if (at.y < 0 || at.y > size) turned.y = -speed.y;
    return turned;
}

static int64_t cross(vector a, vector b) { return a.x * b.y - a.y * b.x; }

static outcome travel(vector at, vector speed, int64_t steps) {
    int64_t area = 0;
    for (; steps > 0; steps--) {
        vector next = add(at, speed);
        area += cross(at, next);
        speed = reflect(next, speed, 100000);
        at = next;
    }
    return (outcome){at.x, at.y, area};
}

int main(void) {
    int64_t total = 0;
    for (int64_t ball = 1; ball <= 2000; ball++) {
        outcome end = travel((vector){ball, 7 * ball}, (vector){ball % 13 + 1, ball % 17 + 2}, 100000);
        total += end.x + end.y + end.area;
    }
    printf("%" PRId64 "\n", total);
}
