// The twin of queens.eta.
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

static int64_t place(int64_t row, int64_t n, int64_t *columns, int64_t *rising, int64_t *falling) {
    if (row == n) return 1;
    int64_t count = 0;
    for (int64_t c = 0; c < n; c++) {
        if (!columns[c] && !rising[row + c] && !falling[row - c + n]) {
            columns[c] = rising[row + c] = falling[row - c + n] = 1;
            count += place(row + 1, n, columns, rising, falling);
            columns[c] = rising[row + c] = falling[row - c + n] = 0;
        }
    }
    return count;
}

int main(void) {
    for (int64_t n = 4; n <= 13; n++) {
        int64_t *columns = calloc(n, sizeof *columns);
        int64_t *rising = calloc(2 * n, sizeof *rising);
        int64_t *falling = calloc(2 * n, sizeof *falling);
        printf("%" PRId64 "\n", place(0, n, columns, rising, falling));
        free(columns);
        free(rising);
        free(falling);
    }
}
