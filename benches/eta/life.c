// The twin of life.eta.
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

static int64_t step(int64_t **from, int64_t **to, int64_t n) {
    int64_t alive = 0;
    for (int64_t r = 1; r < n - 1; r++) {
        for (int64_t c = 1; c < n - 1; c++) {
            int64_t around = from[r - 1][c - 1] + from[r - 1][c] + from[r - 1][c + 1] + from[r][c - 1]
                + from[r][c + 1] + from[r + 1][c - 1] + from[r + 1][c] + from[r + 1][c + 1];
            int64_t cell = around == 3 || (around == 2 && from[r][c] == 1);
            to[r][c] = cell;
            alive += cell;
        }
    }
    return alive;
}

static int64_t **new_grid(int64_t n) {
    int64_t **grid = malloc(n * sizeof *grid);
    for (int64_t r = 0; r < n; r++) grid[r] = calloc(n, sizeof **grid);
    return grid;
}

int main(void) {
    int64_t n = 256, seed = 1, total = 0;
    int64_t **grid = new_grid(n), **next = new_grid(n);
    for (int64_t i = 0; i < n * n; i++) {
        seed = (seed * 1103515245 + 12345) % 2147483648;
        grid[i / n][i % n] = seed / 65536 % 2;
    }
    for (int64_t time = 0; time < 1500; time++) {
        total += step(grid, next, n);
        int64_t **old = grid;
        grid = next;
        next = old;
    }
    printf("%" PRId64 "\n", total);
}
