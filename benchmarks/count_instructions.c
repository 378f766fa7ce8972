/* Counts the instructions and the stack of nodoff_push, or with CLASSIFIER defined, of that function alone.
 * Under QEMU's -icount shift=6 an instruction takes 64 ns, and the board's SysTick counts every 40 ns. */
#include "board.h"

#define SYSTICK ((volatile unsigned long *)0xE000E010)
#define PAINT 0xA5A5A5A5ul
#define PAINTED_WORDS 1024

#ifdef CLASSIFIER
#define ROW_LENGTH NODOFF_INPUT_COUNT
float CLASSIFIER(const float *input);
#else
#define ROW_LENGTH 1
static nodoff_detector detector;
#endif

static void print(unsigned long number) {
    board_print_number(number);
    board_print(" ");
}

int main(void) {
    unsigned long long total = 0;
    unsigned long calls = 0, worst = 0, deepest = 0, *stack;
    float row[ROW_LENGTH];
    __asm__ volatile("mov %0, sp" : "=r"(stack));
    for (int i = 1; i <= PAINTED_WORDS; i++) ((volatile unsigned long *)stack)[-i] = PAINT;
    SYSTICK[1] = 0xFFFFFF;
    SYSTICK[0] = 5; /* Run, from the processor's clock. */
#ifndef CLASSIFIER
    nodoff_window window;
    nodoff_init(&detector);
#endif
    for (int filled = 0; board_read_sample(&row[filled]); filled = (filled + 1) % ROW_LENGTH) {
        if (filled < ROW_LENGTH - 1) continue;
        const unsigned long start = SYSTICK[2];
#ifdef CLASSIFIER
        CLASSIFIER(row);
#else
        nodoff_push(&detector, row[0], &window);
#endif
        const unsigned long ticks = (start - SYSTICK[2]) & 0xFFFFFF;
        total += ticks;
        worst = ticks > worst ? ticks : worst;
        calls++;
    }
    for (int i = 1; i <= PAINTED_WORDS; i++) deepest = stack[-i] == PAINT ? deepest : 4ul * (unsigned long)i;
    print((unsigned long)(total * 1000 * 40 / 64 / calls)); /* For each thousand calls. */
    print(worst * 40 / 64);
    print(deepest);
    return 0;
}
