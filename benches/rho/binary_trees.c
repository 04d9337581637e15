// The twin of binary_trees.rh.
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

typedef struct tree { struct tree *left, *right; } tree;

static tree *grow(int64_t depth) {
    tree *left = depth ? grow(depth - 1) : NULL, *right = depth ? grow(depth - 1) : NULL;
    tree *made = malloc(sizeof *made);
    *made = (tree){left, right};
    return made;
}

static int64_t count(tree *t) { return t->left ? 1 + count(t->left) + count(t->right) : 1; }

static void fell(tree *t) {
    if (t->left) fell(t->left), fell(t->right);
    free(t);
}

int main(void) {
    tree *kept = grow(16);
    for (int64_t depth = 4, rounds = 131072; depth <= 16; depth += 2, rounds /= 4) {
        int64_t total = 0;
        for (int64_t round = 0; round < rounds; round++) {
            tree *t = grow(depth);
            total += count(t);
            fell(t);
        }
        printf("%" PRId64 "\n", total);
    }
    printf("%" PRId64 "\n", count(kept));
    fell(kept);
}
