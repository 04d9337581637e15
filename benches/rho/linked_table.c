// The twin of linked_table.rh.
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

typedef struct entry { int64_t key, value; struct entry *next; } entry;
typedef struct { entry **buckets; int64_t length, size; } table;

static int64_t add(table *t, int64_t key, int64_t amount) {
    int64_t slot = key % t->length;
    for (entry *e = t->buckets[slot]; e; e = e->next)
        if (e->key == key) return e->value += amount;
    entry *made = malloc(sizeof *made);
    *made = (entry){key, amount, t->buckets[slot]};
    t->buckets[slot] = made;
    t->size++;
    return amount;
}

static void take_out(table *t, int64_t key) {
    int64_t slot = key % t->length;
    entry *before = NULL, *e = t->buckets[slot];
    while (e && e->key != key) before = e, e = e->next;
    if (!e) return;
    if (before) before->next = e->next;
    else t->buckets[slot] = e->next;
    free(e);
    t->size--;
}

int main(void) {
    table *t = malloc(sizeof *t);
    *t = (table){calloc(4093, sizeof(entry *)), 4093, 0};
    int64_t seed = 0, total = 0;
    for (int64_t step = 0; step < 20000000; step++) {
        seed = (seed * 1103515245 + 12345) % 2147483648;
        int64_t key = seed / 64 % 20000;
        if (step % 3 == 0) take_out(t, key);
        else total += add(t, key, step % 10);
    }
    printf("%" PRId64 " %" PRId64 "\n", total, t->size);
}
