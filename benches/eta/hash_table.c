// The twin of hash_table.eta.
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

static int64_t *keys, *counts;
static int64_t capacity, used;
static int64_t seed = 42;

static int64_t next_random(void) {
    seed = (seed * 1103515245 + 12345) % 2147483648;
    return seed;
}

static int64_t slot_of(int64_t key) {
    int64_t slot = key * 2654435761 / 1024 % capacity;
    while (keys[slot] != 0 && keys[slot] != key) {
        if (++slot == capacity) slot = 0;
    }
    return slot;
}

static void resize(int64_t new_capacity) {
    int64_t *old_keys = keys, *old_counts = counts, old_capacity = capacity;
    capacity = new_capacity;
    keys = calloc(capacity, sizeof *keys);
    counts = calloc(capacity, sizeof *counts);
    for (int64_t i = 0; i < old_capacity; i++) {
        if (old_keys[i] != 0) {
            int64_t slot = slot_of(old_keys[i]);
            keys[slot] = old_keys[i];
            counts[slot] = old_counts[i];
        }
    }
    free(old_keys);
    free(old_counts);
}

static int64_t add(int64_t key) {
    if (2 * used >= capacity) resize(2 * capacity + 17);
    int64_t slot = slot_of(key);
    if (keys[slot] == 0) {
        keys[slot] = key;
        used++;
    }
    return ++counts[slot];
}

int main(void) {
    resize(17);
    int64_t total = 0;
    for (int64_t i = 0; i < 12000000; i++) total += add(1 + next_random() / 256 % 100003);
    printf("%" PRId64 "\n%" PRId64 "\n", used, total);
}
