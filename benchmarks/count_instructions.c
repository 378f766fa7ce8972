/* Times nodoff_push and measures its stack; or with QUEUED defined, its two halves; or else the function CLASSIFIER.
 * It counts in SysTick's ticks, which under QEMU's -icount stand for a fixed number of instructions. */
#include "board.h"

#define SYSTICK ((volatile unsigned long *)0xE000E010)
#define PAINT 0xA5A5A5A5ul
#define PAINTED_WORDS 1024

#ifdef CLASSIFIER
#define ROW_LENGTH NODOFF_INPUT_COUNT
float CLASSIFIER(const float *input);
#else
#define ROW_LENGTH NODOFF_SITE_COUNT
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
#elif defined(QUEUED)
        nodoff_queue_frame(&detector, row);
        nodoff_poll(&detector, &window);
#else
        nodoff_push_frame(&detector, row, &window);
#endif
        const unsigned long ticks = (start - SYSTICK[2]) & 0xFFFFFF;
        total += ticks;
        worst = ticks > worst ? ticks : worst;
        calls++;
    }
    for (int i = 1; i <= PAINTED_WORDS; i++) deepest = stack[-i] == PAINT ? deepest : 4ul * (unsigned long)i;
    print((unsigned long)(total * 1000 / calls)); /* For each thousand calls. */
    print(worst);
    print(deepest);
    return 0;
}
