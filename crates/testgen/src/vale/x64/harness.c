// Runs each function of `mains` from the state on a line of standard input, and prints the state after it.
// A line has fifteen registers, the flags and four words of memory. The output adds whether any memory changed.
#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

enum { STATE = 16, WORDS = 4, PAGE = 4096 };

uint64_t state[STATE];
extern void (*mains[])(void);
void run_from_state(void (*code)(void));

int main(void) {
    char *wanted = (char *)BASE - PAGE / 2, before[PAGE];
    char *page = mmap(wanted, PAGE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    uint64_t *words = (uint64_t *)BASE;
    if (page != wanted) return 2;
    // Wrong code may loop for ever.
    alarm(10);
    for (int number = 0; mains[number]; number++) {
        for (int i = 0; i < STATE + WORDS; i++)
            if (scanf("%" SCNu64, i < STATE ? &state[i] : &words[i - STATE]) != 1) return 3;
        memcpy(before, page, PAGE);
        run_from_state(mains[number]);
        for (int i = 0; i < STATE + WORDS; i++) printf("%" PRIu64 " ", i < STATE ? state[i] : words[i - STATE]);
        printf("%d\n", memcmp(before, page, PAGE) != 0);
    }
}
