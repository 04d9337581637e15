// The twin of interpreter.eta.
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

static int64_t run(const int64_t *code, int64_t *slots) {
    int64_t stack[16] = {0}, top = 0, pc = 0;
    for (;;) {
        int64_t op = code[pc], k = code[pc + 1];
        pc += 2;
        switch (op) {
        case 0: return stack[top - 1];
        case 1: stack[top++] = k; break;
        case 2: stack[top++] = slots[k]; break;
        case 3: slots[k] = stack[--top]; break;
        case 4: top--; stack[top - 1] += stack[top]; break;
        case 5: top--; stack[top - 1] -= stack[top]; break;
        case 6: top--; stack[top - 1] *= stack[top]; break;
        case 7: stack[top - 1] /= 2; break;
        case 8: stack[top - 1] %= 2; break;
        case 9: pc = 2 * k; break;
        case 10: if (stack[--top] == 0) pc = 2 * k; break;
        case 11: slots[k]++; break;
        default: return -1;
        }
    }
}

int64_t code[] = {2, 0, 1, 1, 5, 0, 10, 19, 11, 1, 2, 0, 8, 0, 10, 15, 2, 0, 1, 3, 6, 0, 1, 1, 4, 0, 3, 0, 9, 0,
                  2, 0, 7, 0, 3, 0, 9, 0, 2, 1, 0, 0};

int main(void) {
    int64_t total = 0;
    for (int64_t n = 1; n <= 150000; n++) total += run(code, (int64_t[]){n, 0});
    printf("%" PRId64 "\n", total);
}
