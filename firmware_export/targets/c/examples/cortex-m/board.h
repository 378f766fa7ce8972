/* What the example needs from a board. semihosting.c provides it in an emulator or under a debugger. */
#ifndef BOARD_H
#define BOARD_H

#include "nodoff.h"

/* Wait for the next sample; the sites take turns. Returns 0 when there are no more. On a board, call nodoff_queue_frame
 * from the ADC's interrupt instead. */
int board_read_sample(float *microvolts);

/* Sound the buzzer while window->alarm is set, and differently while fault_sounds is. */
void board_show(const nodoff_window *window, int fault_sounds);

void board_print(const char *text);
void board_print_number(unsigned long number);
void board_stop(int failed);

#endif
