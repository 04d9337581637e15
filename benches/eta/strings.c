// The twin of strings.eta.
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    int64_t length;
    int64_t cells[];
} Text;

static Text *new_text(int64_t length) {
    Text *text = malloc(sizeof(Text) + length * sizeof(int64_t));
    text->length = length;
    return text;
}

static Text *from_bytes(const char *bytes, int64_t length) {
    Text *text = new_text(length);
    for (int64_t i = 0; i < length; i++) text->cells[i] = bytes[i];
    return text;
}

static Text *from_natural(int64_t n) {
    char digits[20];
    int64_t start = 20;
    do {
        digits[--start] = '0' + n % 10;
        n /= 10;
    } while (n > 0);
    return from_bytes(digits + start, 20 - start);
}

// Frees both operands.
static Text *concatenate(Text *a, Text *b) {
    Text *text = new_text(a->length + b->length);
    memcpy(text->cells, a->cells, a->length * sizeof(int64_t));
    memcpy(text->cells + a->length, b->cells, b->length * sizeof(int64_t));
    free(a);
    free(b);
    return text;
}

static Text *line(int64_t first) {
    Text *text = from_bytes("row", 3);
    for (int64_t i = 0; i < 8; i++)
        text = concatenate(concatenate(text, from_bytes(", ", 2)), from_natural(first + i));
    return text;
}

int main(void) {
    Text **recent = calloc(1000, sizeof *recent);
    int64_t checksum = 0;
    for (int64_t i = 0; i < 600000; i++) {
        Text *text = line(i * 7);
        checksum = checksum * 31 + text->cells[i % text->length];
        free(recent[i % 1000]);
        recent[i % 1000] = text;
    }
    for (int64_t i = 0; i < recent[999]->length; i++) putchar(recent[999]->cells[i]);
    printf("\n%" PRId64 "\n", checksum);
}
