/* From reset to main on any Cortex-M. */
#include "board.h"

extern unsigned long data_image[], data_start[], data_end[], bss_start[], bss_end[], stack_top[];
int main(void);
void reset(void);

void reset(void) {
#ifdef __ARM_FP
    *(volatile unsigned long *)0xE000ED88 |= 0xFul << 20; /* CPACR: allow the floating-point unit. */
    __asm__ volatile("dsb\n\tisb");
#endif
    for (unsigned long *from = data_image, *to = data_start; to < data_end;) *to++ = *from++;
    for (unsigned long *to = bss_start; to < bss_end;) *to++ = 0;
    board_stop(main());
}

static void fault(void) { board_stop(1); }

__attribute__((section(".vectors"), used)) static const struct {
    void *stack;
    void (*handlers[6])(void);
} vectors = {stack_top, {reset, fault, fault, fault, fault, fault}};
